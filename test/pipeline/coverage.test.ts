import { expect, test } from 'vitest';
import { mergeCoverage } from '../../src/forges/shared/races.ts';
import { coverageAfter, coverageOf, isNewVersion } from '../../src/pipeline/coverage.ts';

/** A file with one hunk for each edit. An edit adds one line for each of its letters. */
const fileOf = (path, ...edits) => ({
  path,
  hunks: edits.map((edit) => ({ lines: [...edit].map((text) => ({ kind: 'added', text })) })),
});
const plan = (files, stored, reader = 'A') => files.map((file) => coverageOf(file, stored, [reader]));

/** What is stored once the reader has seen the files, and read every line but those with the letters in `failed`. */
function read(files, { stored = {}, reader = 'A', failed = '' } = {}) {
  const lines = files.flatMap(({ hunks }) => hunks.flatMap((hunk) => hunk.lines));
  const reviewed = new Set(lines.filter(({ text }) => !failed.includes(text)));
  return coverageAfter(plan(files, stored, reader), reviewed, reader, stored);
}
const left = (files, stored, reader?) =>
  plan(files, stored, reader).flatMap(({ unreviewed }) =>
    unreviewed.map(({ lines }) => lines.map(({ text }) => text).join('')),
  );
const isNew = (files, stored) => isNewVersion(plan(files, stored), stored, ['A']);

test('an edit that was cut in two counts only when both parts were read', () => {
  const files = [fileOf('a.js', 'ab', 'c')];
  expect(left(files, read(files, { failed: 'b' }))).toEqual(['ab']);
  expect(left(files, read(files))).toEqual([]);
});

test('a second copy of an edit is new', () => {
  expect(left([fileOf('a.js', 'a', 'a')], read([fileOf('a.js', 'a')]))).toEqual(['a']);
});

test.each([
  ['nothing changed', [fileOf('a.js', 'a'), fileOf('b.js', 'b')], false],
  ['one of two files changed', [fileOf('a.js', 'a'), fileOf('b.js', 'c')], true],
  ['a file left', [fileOf('a.js', 'a')], true],
])('a version in which %s', (_, files, expected) => {
  expect(isNew(files, read([fileOf('a.js', 'a'), fileOf('b.js', 'b')]))).toBe(expected);
});

test('after a partial review, a version is new only if an edit that was read has gone', () => {
  const stored = read([fileOf('a.js', 'a', 'b', 'c')], { failed: 'c' });
  expect(isNew([fileOf('a.js', 'a', 'b', 'c')], stored)).toBe(false);
  expect(isNew([fileOf('a.js', 'a', 'c')], stored)).toBe(true);
});

test("another reader's run keeps what was read of the edits that still stand, and nothing else", () => {
  const first = read([fileOf('a.js', 'a', 'b'), fileOf('gone.js', 'g')]);
  const pushed = [fileOf('a.js', 'a', 'c')];
  const stored = read(pushed, { stored: first, reader: 'B' });
  expect(left(pushed, stored)).toEqual(['c']);
  expect(left([fileOf('a.js', 'a', 'b')], stored)).toEqual(['b']);
  expect(Object.values(stored).map((list) => list.length)).toEqual([2, 3]);
});

test('two readers that review a push at the same time both keep what they read', () => {
  const [first, pushed] = [[fileOf('a.js', 'a')], [fileOf('a.js', 'a', 'b')]];
  const stored = read(first, { stored: read(first), reader: 'B' });
  const merged = mergeCoverage(read(pushed, { stored, reader: 'B' }), stored, read(pushed, { stored }));
  expect([left(pushed, merged, 'A'), left(pushed, merged, 'B')]).toEqual([[], []]);
});
