import { expect, test } from 'vitest';
import { findFixedLines, locateFindings } from '../../src/backtest/flagging.ts';
import { createRepo, numberedLines } from '../support/repo.ts';
import { openRepository } from '../support/review.ts';

const CODE = numberedLines(30);
const line = (number) => `const value${number} = ${number};\n`;
const edited = (text, old = line(10)) => text.replace(old, 'fixed();\n');
const MOVED = numberedLines(5, 'header') + CODE.replace(line(2), '');
const REWRITTEN = CODE.replace(line(10) + line(11), 'later();\n');
const EXTENDED = CODE.replace(line(10), `${line(10)}later();\n`);

test.each([
  ['an edit', {}, { 'a.js': edited(CODE) }, [[10, 10]]],
  [
    'two edits',
    {},
    { 'a.js': edited(edited(CODE), line(12)) },
    [
      [10, 10],
      [12, 12],
    ],
  ],
  ['an addition', {}, { 'a.js': EXTENDED }, [[10, 11]]],
  ['an addition at the top', {}, { 'a.js': `fixed();\n${CODE}` }, [[1, 1]]],
  ['lines that have moved since', { 'a.js': MOVED }, { 'a.js': edited(MOVED) }, [[10, 10]]],
  ['a file that was renamed since', { 'a.js': null, 'b c.js': MOVED }, { 'b c.js': edited(MOVED) }, [[10, 10]]],
  ['a line that was rewritten since', { 'a.js': REWRITTEN }, { 'a.js': edited(REWRITTEN, 'later();\n') }, [[10, 11]]],
  ['a line that was added since', { 'a.js': EXTENDED }, { 'a.js': edited(EXTENDED, 'later();\n') }, []],
  ['files that did not exist', { 'b.js': 'b\n' }, { 'b.js': 'fixed\n', 'c.js': 'c\n' }, []],
])('the fixed lines of %s', async (_, between, fix, expected) => {
  const repo = createRepo({ 'a.js': CODE });
  const commit = repo.sha();
  repo.commit(between);
  const lines = await findFixedLines(openRepository(repo), commit, repo.commit(fix));
  expect(lines).toEqual(expected.map(([start, end]) => ({ path: 'a.js', start, end })));
});

test('a finding on deleted lines is located at the gap that they left', async () => {
  const repo = createRepo({ 'a.js': CODE });
  const ends = [repo.sha(), repo.commit({ 'a.js': MOVED.replace(line(10), '') })];
  const findings = ['LEFT', 'RIGHT'].map((side) => ({ path: 'a.js', side, start_line: 10, line: 10 }));
  expect(await locateFindings(openRepository(repo), ends, findings)).toEqual([
    { path: 'a.js', start: 13, end: 14 },
    { path: 'a.js', start: 10, end: 10 },
  ]);
});
