import { expect, test } from 'vitest';
import { mergeBatches, withoutDuplicates, withoutRepeats } from '../../src/findings/repeats.ts';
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
  ['the same title on the same line, in another category', at('a.js', 1, { category: 'security' })],
  ['the same title a few lines on', at('a.js', 4, { body: 'In other words.' })],
  ['the same title and text in another part of the file', at('a.js', 900)],
  ['the same title in a part of the file that names its line', at('a.js', 900, { body: 'It is set on line 1.' })],
  ['the same title where the code was moved from', at('a.js', 900, { side: 'LEFT', body: 'In other words.' })],
  ['the same title in a file that it names', at('b.js', 5, { body: 'It calls a.js wrongly.' })],
])('two batches found one fault: %s', (_, second) => {
  expect(places([at('a.js', 1)], [second])).toEqual(['a.js:1']);
});

test.each([
  ['another kind of fault on the same line', at('a.js', 1, { title: 'Slow loop', category: 'performance' })],
  ['another title in the same file', at('a.js', 900, { title: 'The lock is never freed' })],
  ['the same short title in another part of the file', at('a.js', 900, { body: 'The lock is kept.' })],
  ['the same title in a part that names another line', at('a.js', 900, { body: 'It is set on line 12.' })],
  ['another title a few lines on', at('a.js', 4, { title: 'The lock is never freed' })],
  ['the same title in an unrelated file', at('b.js', 5)],
  ['the same title in a file that names a similar one', at('b.js', 5, { body: 'It reads data.js and a.json.' })],
])('two batches found two faults: %s', (_, second) => {
  expect(places([at('a.js', 1)], [second])).toHaveLength(2);
});

test('a specific title names one fault anywhere in a file', () => {
  const title = 'The retry count is lost when the queue is drained';
  expect(places([at('a.js', 1, { title })], [at('a.js', 900, { title, body: 'In other words.' })])).toEqual(['a.js:1']);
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

test('either finding may be the one that names the file of the other', () => {
  expect(places([at('a.js', 1, { body: 'See b.js.' })], [at('b.js', 5)])).toEqual(['a.js:1']);
});

test('a finding on the same line adds nothing to the text', () => {
  expect(mergeBatches([[at('a.js', 1)], [at('a.js', 1)]])).toMatchObject([{ body: at('a.js', 1).body }]);
});

test('of two copies of a finding, the worse one stays', () => {
  const copies = ['low', 'critical'].map((severity) => at('a.js', 1, { severity }));
  expect(withoutDuplicates(copies)).toMatchObject([{ severity: 'critical' }]);
});

test.each([
  ['adds a word', 'The result is always wrong', 1],
  ['swaps a word', 'The count is wrong', 2],
  ['adds many words', 'The result is wrong in the log, which then holds a password', 2],
])('on one line, a title that %s', (_, title, count) => {
  expect(withoutDuplicates([at('a.js', 1), at('a.js', 1, { title })])).toHaveLength(count);
});

test.each([
  ['the same title, in another category', {}, { category: 'security' }, true],
  ['the same title, though the model calls it distinct', {}, { distinct: true }, true],
  ['another title that the model calls distinct', {}, { title: 'Slow loop', distinct: true }, false],
  ['the same title elsewhere, while the old code stands', {}, { startLine: 90, line: 90 }, false],
  ['the same title elsewhere, after the old code changed', { stale: true }, { startLine: 90, line: 90 }, true],
  ['the same id, wherever it is', {}, { id: 'old', startLine: 90, line: 90 }, true],
  ['what was fixed', { status: 'fixed' }, {}, false],
])('a later run finds %s', (_, old, found, isRepeat) => {
  const earlier = at('a.js', 1, { id: 'old', status: 'open', ...old });
  expect(withoutRepeats([at('a.js', 1, { id: 'new', ...found })], [earlier])).toHaveLength(isRepeat ? 0 : 1);
});

test('of two findings with one title, the one on the same code repeats the earlier one', () => {
  const earlier = at('a.js', 1, { id: 'old', status: 'open', stale: true, fingerprint: 'aaaaaaaa0000' });
  const found = [at('a.js', 50, { id: 'other' }), at('a.js', 90, { id: 'same', fingerprint: 'aaaaaaaa1111' })];
  expect(withoutRepeats(found, [earlier])).toMatchObject([{ id: 'other' }]);
});
