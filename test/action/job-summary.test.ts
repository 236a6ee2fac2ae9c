import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { writeJobSummary } from '../../src/action/job-summary.ts';
import { onLine, report } from '../forges/github/scene.ts';
import { tempDir } from '../support/repo.ts';

it("stays under the runner's 1 MiB, with the worst findings and the true count", () => {
  const body = `\`\`\`js\n${'é'.repeat(3000)}\n\`\`\``;
  const findings = Array.from({ length: 250 }, (_, index) => onLine(index + 1, { body }));
  const file = join(tempDir(), 'summary.md');
  writeJobSummary(file, report(findings));

  const text = readFileSync(file, 'utf8');
  expect(Buffer.byteLength(text)).toBeLessThan(1024 * 1024);
  expect(text).toMatch(/Fault 1\b.*250 findings.*report-path/s);
  expect(text.match(/```/g).length % 2).toBe(0);
});
