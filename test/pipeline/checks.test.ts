import { expect, test } from 'vitest';
import { createChange, review } from '../support/review.ts';

const CONFLICT = `${'<'.repeat(7)} HEAD\nOurs.\n${'='.repeat(7)}\nTheirs.\n${'>'.repeat(7)} topic\n`;
const page = (inBlock, after) => `\`\`\`sh\n${'run\n'.repeat(10)}${inBlock}\`\`\`\n${after}This avoids a conflict.\n`;

test.each([
  ['after a code block that starts above its hunk', page('', CONFLICT), 1],
  ['inside that code block, as an example', page(CONFLICT, ''), 0],
])('a conflict %s gives this many findings', async (_, text, count) => {
  const { findings } = await review(createChange({ 'guide.md': page('', '') }, { 'guide.md': text }));
  expect(findings.map(({ title }) => title)).toEqual(Array(count).fill('A merge conflict is unresolved'));
});
