import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { renderTerminal } from '../../src/report/terminal.ts';
import { submit } from '../support/chat.ts';
import { createChange, meanChange, meanFinding, review } from '../support/review.ts';

const PLAIN = { columns: 80, colour: false };
const reportOn = async (fields, repo = meanChange()) => (await review(repo, [submit([meanFinding(fields)])])).report;

test('a finding stands in its code, with the suggestion under the line that it replaces', async () => {
  const report = await reportOn({ suggestion: '  return total / (values.length || 1);' });
  expect(renderTerminal(report, PLAIN)).toContain(`HIGH The result is wrong
  mean.js:3 bug

  1 │   export function mean(values) {
  2 │     const total = sum(values);
  3 │ -   return total / values.length;
    │ +   return total / (values.length || 1);
  4 │   }

  An empty list gives NaN.
`);
});

test.each([24, 40, 80])('no line is wider than a window of %i', async (columns) => {
  const report = await reportOn({ title: 'long '.repeat(20), body: `${'word '.repeat(40)}\`${'x'.repeat(90)}\`` });
  const lines = stripVTControlCharacters(renderTerminal(report, { columns, colour: true })).split('\n');
  expect(Math.max(...lines.map(({ length }) => length))).toBe(columns);
});

test('a narrow window cuts the context, but never the marked line', async () => {
  expect(renderTerminal(await reportOn(), { columns: 30, colour: false })).toContain(`
  2 │     const total = sum(v…
  3 │ >   return total /
    │   values.length;
`);
});

test('no escape from the model or the code reaches the terminal', async () => {
  const repo = createChange({ 'mean.js': '' }, { 'mean.js': 'return total / values.length; // \x1b]0;owned\x07\n' });
  const text = renderTerminal(await reportOn({ title: 'A \x1b[2J title', body: 'A \x9b31m body' }, repo), PLAIN);
  expect(text).toContain('return total');
  expect(text.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});

test('wrapping starts no line with a workflow command', async () => {
  const text = renderTerminal(await reportOn({ body: `${'x'.repeat(77)} ::error::forged` }), PLAIN);
  expect(text).toContain('error::forged');
  expect(text).not.toMatch(/^\s*::/m);
});

test('a failed review says so, and lists the files', async () => {
  const { report } = await review(meanChange(), [{ status: 400, body: { error: { message: 'No.' } } }]);
  const text = renderTerminal(report, PLAIN);
  expect(text).toContain('Not reviewed: mean.js');
  expect(text).toMatch(/failed/i);
  expect(text).not.toMatch(/no findings/i);
});
