import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { blockers } from '../../src/core/report.ts';
import { renderMarkdown } from '../../src/report/markdown.ts';
import { HOSTILE, sampleFinding, sampleReport, UNREVIEWED } from './sample.ts';

test('a report has its verdict, each finding with its code, what was left out, and the cost', () => {
  const report = sampleReport({
    findings: [
      sampleFinding({ suggestion: 'return count && total / count;' }),
      sampleFinding({ title: 'The sum is lost', severity: 'low', side: 'LEFT', status: 'open', startLine: 2 }),
      sampleFinding({ title: 'Fixed', status: 'fixed' }),
      sampleFinding({ title: 'Dismissed', status: 'dismissed' }),
    ],
    files: [
      { path: 'a.lock', status: 'skipped', reason: 'lock file' },
      { path: 'old.js', status: 'reviewed', reason: 'unchanged', earlier: true },
      { path: 'b.lock', status: 'skipped', reason: 'lock file' },
    ],
    warnings: ['The prompt was cut.'],
  });
  expect(renderMarkdown(report).trim().split('\n\n')).toEqual([
    '## secondlook',
    '**2 findings: 1 high, 1 low.**',
    'Simplifies the mean.',
    '> **Warning:** The prompt was cut.',
    '### An empty list gives NaN',
    '`src/mean.js:3` · High · bug',
    'It divides by `0`.',
    '```diff\n-return total / count;\n+return count && total / count;\n```',
    '### The sum is lost',
    '`src/mean.js:2-3` · Low · bug · deleted code · from an earlier review',
    'It divides by `0`.',
    '```\nconst total = sum(values);\nreturn total / count;\n```',
    '### Not reviewed',
    '- `a.lock`, `b.lock`: lock file',
    '---',
    'openai/test · 2 requests · 12,000 tokens in (4,000 cached), 300 out · \\$0.0123',
  ]);
});

test.each([
  ['reviewed', [], '**No defects found.**'],
  ['skipped', [], '**Nothing to review.**'],
  ['partial', [{ path: 'a.js', status: 'reviewed' }, UNREVIEWED], '**Partial review: 1 of 2 files not reviewed.**'],
  ['failed', [UNREVIEWED], '**The review failed.**'],
])('with no findings, a review that is %s says so first', (outcome, files, verdict) => {
  expect(renderMarkdown(sampleReport({ outcome, files, findings: [] })).split('\n\n')[1]).toBe(verdict);
});

test('text from the model and the change stays text in every field', () => {
  const excerpt = { firstLine: 3, lines: [`\`\`\`\n${HOSTILE}`] };
  const markdown = renderMarkdown(
    sampleReport({
      summary: HOSTILE,
      warnings: [HOSTILE],
      findings: [sampleFinding({ path: `\`${HOSTILE}`, title: HOSTILE, body: HOSTILE, excerpt })],
      files: [{ ...UNREVIEWED, path: `\`${HOSTILE}`, reason: HOSTILE }],
    }),
  );
  const prose = new MarkdownIt({ html: true }).render(markdown).replace(/<code.*?<\/code>/gs, '');
  expect(prose).not.toMatch(/<img|<a |@ann/);
  expect(markdown).not.toMatch(/^\s*::|##\[|(?!\n)\p{Cc}|\u202e/mu);
});

test('open findings of any run fail a check, from its severity up', () => {
  const findings = ['new', 'open', 'fixed', 'dismissed'].map((status) => sampleFinding({ status }));
  const counts = ['critical', 'high', 'low', undefined].map(
    (level) => blockers(sampleReport({ findings }), level).length,
  );
  expect(counts).toEqual([0, 2, 2, 0]);
});
