import { expect, test } from 'vitest';
import { addsSyntaxError } from '../../src/structure/syntax.ts';
import { SAMPLES } from './samples.ts';

test.each(SAMPLES)('tells a broken $path from a sound one', async (sample) => {
  const {
    path,
    text,
    edit: [from, to],
  } = sample;
  expect(await addsSyntaxError(path, text, text.replace(from, to))).toBe(false);
  expect(await addsSyntaxError(path, text, text.replace(from, `${from} ((`))).toBe(true);
});

test.each([
  ['a.kt', 'fun a() {}', 'fun a( {}', true],
  ['a.kt', 'fun a() {}', 'fun a() { b("(") } // :)', false],
  ['a.json', '{ "a": [1] }', '{ "a": [1 }', true],
  ['a.md', 'First (a).', 'First a).', false],
])('with no grammar, brackets decide: %s, %s to %s', async (path, before, after, broken) => {
  expect(await addsSyntaxError(path, before, after)).toBe(broken);
});

test('brackets also decide in a file that is too large to parse', async () => {
  const rest = 'run();\n'.repeat(100_000);
  expect(await addsSyntaxError('a.js', `f();\n${rest}`, `f(;\n${rest}`)).toBe(true);
  expect(await addsSyntaxError('a.js', `f();\n${rest}`, `g();\n${rest}`)).toBe(false);
});

test.each([
  ['return 2;', false],
  ['if (a) { return 2;', true],
  ['return 2 + ;', true],
])('in C that macros already make unparsable, %s', async (line, broken) => {
  const file = (body) => `API int CALL(x) f(void) NOTHROW(1, 2) ] [;\n\n\nint g(int a) {\n  ${body}\n}\n`;
  expect(await addsSyntaxError('a.c', file('return 1;'), file(line))).toBe(broken);
});

test.each([
  ['an unindented body', 'def f():\nreturn 1\n', true],
  ['an unexpected indent', 'def f():\n    a = 1\n      return a\n', true],
  ['a dedent to no level', 'def f():\n    a = 1\n  return a\n', true],
  ['a tab among spaces', 'def f():\n        a = 1\n\treturn a\n', true],
  ['a stray else', 'def f():\n    if a:\n        b()\n      else:\n        c()\n', true],
  ['a body that is only a comment', 'def f():\n    # later\n', true],
  [
    'odd comments and continuations',
    'def f():\n  # a\n    a = (1,\n 2); b = \\\n  3\n# b\n    if a: b()\n    else: c()\n',
    false,
  ],
  ['a match', 'match a:\n    case 1:\n        pass\n    case _:\n        pass\n', false],
])('in Python, %s', async (_, after, broken) => {
  expect(await addsSyntaxError('a.py', 'def f():\n    return 1\n', after)).toBe(broken);
});
