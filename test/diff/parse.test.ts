import { expect, test } from 'vitest';
import { numberHunks } from '../../src/diff/number.ts';
import { parseHunks } from '../../src/diff/parse.ts';
import { unquotePath } from '../../src/diff/paths.ts';

const numbered = (...lines) => numberHunks(parseHunks(lines)).split('\n');
const NO_NEWLINE = '\\ No newline at end of file';

test('each line has its number in its own version', () => {
  expect(numbered('@@ -9,3 +20,3 @@ def f():', ' a', '-b', '+c', '', '@@ -40,0 +52 @@', '+d')).toEqual([
    '@@ def f():',
    '20  a',
    '10 -b',
    '21 +c',
    '22  ',
    '@@',
    '52 +d',
  ]);
});

test('the no-newline marker is not a line', () => {
  expect(numbered('@@ -1 +1,2 @@', '-a', NO_NEWLINE, '+a', '+b', NO_NEWLINE)).toEqual(['@@', '1 -a', '1 +a', '2 +b']);
});

test('a CR at the end of a header or a line is dropped', () => {
  expect(numbered('@@ -1 +1 @@ f\r', '-a\r', '+b\r')).toEqual(['@@ f', '1 -a', '1 +b']);
});

test.each([[['@@ -1,2 +1,9 @@', ' a', '+b']], [['@@ -1 +1 @@', '-a', '-b']], [['@@ -1,2 +1,2 @@', ' a', 'prose']]])(
  'a hunk that does not match its header is refused: %j',
  (lines) => {
    expect(() => parseHunks(lines)).toThrow('cut short or damaged');
  },
);

test.each([
  [String.raw`"r\303\251sum\303\251.js"`, 'résumé.js'],
  [String.raw`"say \"é\"\t\\n.js"`, 'say "é"\t\\n.js'],
  [String.raw`plain\303.js`, String.raw`plain\303.js`],
])('the path %s is %j', (quoted, path) => {
  expect(unquotePath(quoted)).toBe(path);
});
