import { expect, test } from 'vitest';
import { compareTexts } from '../../src/diff/texts.ts';
import { findPlaces } from '../../src/findings/place.ts';
import { splitLines } from '../../src/util/decode.ts';
import { numberedLines } from '../support/repo.ts';

const BEFORE = `function pay(order) {
  check(order);
  audit(order);
  if (!order.paid) {
    charge(order);
  }
  return done;
}
${numberedLines(20)}function refund(order) {
  log(order);
  return done;
}
`;
const AFTER = BEFORE.replace('  audit(order);\n', '')
  .replace('    charge(order);', '    charge(order, 2);\n\n    notify(order);')
  .replace('log(order);', 'check(order);');

const diff = { path: 'a.js', hunks: await compareTexts(BEFORE, AFTER) };
const SOURCE = { diff, head: splitLines(AFTER), base: splitLines(BEFORE) };

function place(quote, hint?, source = SOURCE) {
  const [best] = findPlaces(source, quote, hint);
  return best && `${best.side} ${best.startLine}-${best.line} ${best.placement}${best.exact ? '' : ' inexact'}`;
}

test.each([
  ['an added line', '    charge(order, 2);', 'RIGHT 4-4 inline'],
  ['other white space', '\tcharge(order,  2);  \r\n', 'RIGHT 4-4 inline'],
  ['part of a line', 'order, 2', 'RIGHT 4-4 inline inexact'],
  ['a range, less its blank line', 'charge(order, 2);\nnotify(order);', 'RIGHT 4-6 inline'],
  ['a fence', '```js\nnotify(order);\n```', 'RIGHT 6-6 inline'],
  ['line numbers', '3    if (!order.paid) {\n4 +    charge(order, 2);', 'RIGHT 3-4 inline'],
  ['both sides of an edit', '-    charge(order);\n+    charge(order, 2);', 'RIGHT 4-4 inline'],
  ['a deleted line', 'audit(order);', 'LEFT 3-3 inline'],
  ['a deleted line and its neighbour', 'check(order);\naudit(order);', 'LEFT 3-3 inline inexact'],
  ['old code outside the diff', 'const value10 = 10;', 'RIGHT 19-19 summary'],
  ['a range that leaves its hunk', 'return done;\n}\nconst value1 = 1;', 'RIGHT 8-9 inline inexact'],
  ['a range over two hunks', splitLines(AFTER).slice(7, 31).join('\n'), 'RIGHT 28-31 inline inexact'],
  ['invented code', 'charge(order, 3);', undefined],
  ['lines with one left out', 'if (!order.paid) {\nnotify(order);', undefined],
  ['real code under an invented list item', '- invented\nnotify(order);', undefined],
  ['nothing', ' \n', undefined],
])('a quote of %s', (_, quote, expected) => {
  expect(place(quote)).toBe(expected);
});

test('among equal quotes the changed one wins, unless the line number names another', () => {
  expect(place('check(order);')).toBe('RIGHT 31-31 inline');
  expect(place('check(order);', 2)).toBe('RIGHT 2-2 inline');
  expect(place('return done;', 30)).toBe('RIGHT 32-32 inline');
});

test('a wrong line number does not move a comment', () => {
  for (const hint of [1, 19, 9999, -1]) expect(place('notify(order);', hint)).toBe('RIGHT 6-6 inline');
});

test('with no repository, the hunks are enough', () => {
  expect(place('notify(order);', undefined, { diff })).toBe('RIGHT 6-6 inline');
  expect(place('audit(order);', undefined, { diff })).toBe('LEFT 3-3 inline');
  expect(place('const value10 = 10;', undefined, { diff })).toBeUndefined();
});

test('a file that did not change takes no comment', () => {
  expect(place('notify(order);', undefined, { head: SOURCE.head })).toBe('RIGHT 6-6 summary');
});
