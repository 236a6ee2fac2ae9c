import { expect, test } from 'vitest';
import { mergeBatches } from '../../src/findings/repeats.ts';
import { finding } from '../support/chat.ts';

const at = (path, line, fields?) =>
  finding({
    path,
    startLine: line,
    line,
    side: 'RIGHT',
    placement: 'inline',
    fingerprint: `${path}${line}`,
    ...fields,
  });
const places = (...batches) => mergeBatches(batches).map(({ path, line }) => `${path}:${line}`);

test.each([
  ['other words on the same line', at('a.js', 1, { title: 'NaN for no values' })],
  ['the same title a few lines on', at('a.js', 4)],
  ['the same title in a part of the file that names its line', at('a.js', 900, { body: 'It is set on line 1.' })],
  ['the same title where the code was moved from', at('a.js', 900, { side: 'LEFT' })],
  ['the same title in a file that it names', at('b.js', 5, { body: 'It calls a.js wrongly.' })],
])('two batches found one fault: %s', (_, second) => {
  expect(places([at('a.js', 1)], [second])).toEqual(['a.js:1']);
});

test.each([
  ['another kind of fault on the same line', at('a.js', 1, { title: 'Slow loop', category: 'performance' })],
  ['another title in the same file', at('a.js', 900, { title: 'The lock is never freed' })],
  ['the same title in another part of the file', at('a.js', 900)],
  ['the same title in a part that names another line', at('a.js', 900, { body: 'It is set on line 12.' })],
  ['the same title in an unrelated file', at('b.js', 5)],
  ['the same title in a file that names a similar one', at('b.js', 5, { body: 'It reads data.js and a.json.' })],
])('two batches found two faults: %s', (_, second) => {
  expect(places([at('a.js', 1)], [second])).toHaveLength(2);
});

test('what one conversation kept apart stays apart', () => {
  const both = [at('a.js', 1), at('a.js', 1, { title: 'The lock is never freed' })];
  expect(mergeBatches([both, both.toReversed()]).map(({ title }) => title)).toEqual(both.map(({ title }) => title));
});

test('a merged finding is inline if one of them can be, has the worst severity, and names the other place', () => {
  const merged = mergeBatches([[at('a.js', 900, { placement: 'summary', severity: 'critical' })], [at('a.js', 1)]]);
  expect(merged).toMatchObject([
    { line: 1, severity: 'critical', body: expect.stringContaining('Also at `a.js:900`.') },
  ]);
});
