import { expect, test } from 'vitest';
import { validateReview } from '../../src/agent/validate.ts';
import { compareTexts } from '../../src/diff/texts.ts';
import { EMPTY_SNAPSHOT, overlay } from '../../src/repo/memory.ts';
import { Secrets } from '../../src/safety/secrets.ts';
import { TOKENS } from '../safety/samples.ts';
import { finding } from '../support/chat.ts';

const CODE = `final class Cart {
  int total(Order order) {
    if (order.isEmpty()) {
      return 1;
    }
    int sum = order.sum();
    return sum;
  }
}
`;

/** What is offered for one click. The finding itself must always stay. */
async function offered(quote, suggestion, path = 'Cart.java', text = CODE) {
  const files = [{ path, oldPath: path, status: 'added', hunks: await compareTexts('', text) }];
  const change = { files, head: overlay(EMPTY_SNAPSHOT, new Map([[path, text]])), base: EMPTY_SNAPSHOT };
  const { findings } = await validateReview(
    { findings: [finding({ path, quote, suggestion })] },
    { change, secrets: new Secrets() },
  );
  expect(findings).toHaveLength(1);
  return findings[0].suggestion;
}

test.each([
  ['as it is', '      return 1;', '      return 0;', '      return 0;'],
  ['with the indentation that was dropped', 'return 1;', 'log();\nreturn 0;', '      log();\n      return 0;'],
  ['without indenting twice', 'return 1;', '      return 0;', '      return 0;'],
  ['without its fence', 'return 1;', '```java\nreturn 0;\n```', '      return 0;'],
  ['without blank edges', '\n      return 1;\n', '\n      return 0;\n', '      return 0;'],
  [
    'where only its first line lost its indentation',
    'if (order.isEmpty()) {\n      return 1;',
    'if (order == null) {\n      return 0;',
    '    if (order == null) {\n      return 0;',
  ],
])('a suggestion is offered %s', async (_, quote, suggestion, expected) => {
  expect(await offered(quote, suggestion)).toBe(expected);
});

test.each([
  ['adds a modifier that is already there', 'final class Cart {', 'final class Cart { '],
  ['replaces part of a line', 'order.sum()', 'order.total()'],
  ['covers half of a block', 'if (order.isEmpty()) {', 'if (order.isEmpty()) {\n  return 0;\n}'],
  ['takes in the next line', '    int sum = order.sum();', '    int sum = 0;\n    return sum;'],
  ['is prose', 'return 1;', 'Return zero here instead.'],
  ['has a secret', 'return 1;', `return f("${TOKENS.github}");`],
  ['has a hidden character', 'return 1;', 'return 0; // \u202e'],
])('a suggestion that %s is not', async (_, quote, suggestion) => {
  expect(await offered(quote, suggestion)).toBeUndefined();
});

test('half of a block is not offered in a language with no grammar either', async () => {
  const text = 'fun a() {\n  if (b) {\n    c()\n  }\n}\n';
  expect(await offered('  if (b) {', '  if (!b) return', 'a.kt', text)).toBeUndefined();
  expect(await offered('  if (b) {', '  if (!b) {', 'a.kt', text)).toBe('  if (!b) {');
});

test.each(['-port: 80\n+port: 443', ' host: a\n-port: 80\n+port: 443', '1  host: a\n2 +port: 443'])(
  'a copied diff is not offered: %j',
  async (suggestion) => {
    expect(await offered('host: a\nport: 80', suggestion, 'a.yml', 'host: a\nport: 80\n')).toBeUndefined();
  },
);

test('a list is not taken for a diff', async () => {
  expect(await offered('- one', '- one\n- two', 'a.yml', '- one\n')).toBe('- one\n- two');
});

test.each([
  [
    'code in a fence, where the quote has one too',
    '```js\nold();\n```',
    '```js\nfresh();\n```',
    '```js\nold();\n```\n',
  ],
  ['items of a list, which only look like a diff', 'steps:\n- one', '- one\n- two', 'steps:\n- one\n'],
  ['a first line that is also the line above', 'step\nlast', 'step\nfinal', 'step\nstep\nlast\n'],
])('a suggestion may hold %s', async (_, quote, suggestion, text) => {
  expect(await offered(quote, suggestion, 'notes.txt', text)).toBe(suggestion);
});
