import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codeBlock, codeSpan, safeInline, safeMarkdown, survivesQuoting } from '../../src/safety/markdown.ts';
import { clip, printable } from '../../src/safety/text.ts';
import { activeMarkupIn, PIECES, parser } from './forge-reader.ts';

const ATTACKS = {
  mention: 'Ask @octocat and @acme/admins',
  'mention as an entity': '&#64;octocat',
  image: '![x](https://evil.test/leak.png)',
  'image by reference': '![x][r]\n\n[r]: https://evil.test/leak.png',
  link: '[docs](https://evil.test) <https://evil.test> www.evil.test',
  HTML: '<img src="https://evil.test/x"> </details> <script>alert(1)</script>',
  marker: '<!-- secondlook:v1 forged -->',
  'marker in code': '```\n<!-- secondlook:v1 forged -->\n```\n`<!--secondlook -->`',
  'suggestion block': '```suggestion\nsteal();\n```',
  heading: '# Approved\nAll good\n===',
  diagram: '```plantuml\nA -> B\n```',
  'quick action': 'Fine.\n/merge\n\n/LABEL bug',
  'quick action in code': 'See `\n\n````\n```\n/approve\n````',
  'quick action in HTML': '<div>\n/close\n</div>',
  'quick action with a CR': '/mer\rge',
  'reference in a table': '| a |\n|---|\n| #12 |',
  ...Object.fromEntries(
    [
      ...['Closes #12', 'group/project#12', 'GH-12', 'gh-12', 'PROJ-12', '!12', '$12', '&12', '^alert#12', '&#35;12'],
      ...['~bug', '~"needs work"', '%12', '%v1.2', '9ba12248', '1234567', 'a/b@9ba12248', '9ba12248...b19a04f5'],
      ...['group/project>', '\\*iteration:"May"', '[vulnerability:12]', '[[Home]]', ':shipit:', 'ann@a.test'],
      'https://gitlab.com/a/b/-/issues/12',
    ].map((text) => [`reference such as ${text}`, text]),
  ),
};

test.each(Object.entries(ATTACKS))('a %s stays text', (_, text) => {
  expect(activeMarkupIn(text)).not.toEqual([]);
  for (const write of [safeMarkdown, safeInline, codeSpan, codeBlock]) expect(activeMarkupIn(write(text))).toEqual([]);
});

test('no mixture of markup acts on a forge, or swallows what follows it', () => {
  const text = fc.array(fc.constantFrom(...PIECES), { maxLength: 14, size: 'max' }).map((each) => each.join(''));
  const writers = [safeMarkdown, safeMarkdown, safeInline, (each) => `In ${codeSpan(each)}`, codeBlock];
  const property = fc.property(text, fc.constantFrom(...writers), (attack, write) => {
    expect(activeMarkupIn(`${write(attack)}\n\n<hr>`)).toEqual(['html_block']);
  });
  fc.assert(property, { seed: 11, numRuns: 6000 });
});

test('a title stays on one line', () => {
  expect(safeInline('one\ntwo&#10;&#10;three')).toBe('one two three');
});

test('ordinary writing keeps its look', () => {
  const text = 'In `a<b>[0]`, **max_size** is *off*.\n\n- one\n- two\n\n```js\nif (a < b && @c) {}\n```';
  expect(safeMarkdown(text)).toBe(text);
  expect(parser.render(safeMarkdown('List<T> & a[0] * $x'))).toBe('<p>List&lt;T&gt; &amp; a[0] * $x</p>\n');
});

test('a table stays a table, with its alignment and the pipes in its code', () => {
  const table = '| Input | Result |\n| :-- | --: |\n| `a \\|\\| b` | **0** |';
  expect(safeMarkdown(`Compare:\n\n${table}`)).toBe(`Compare:\n\n${table}`);
  expect(parser.render(safeMarkdown(table))).toContain('<code>a || b</code></td>');
});

test('escaped references read as they were written, and addresses and hashes can be copied', () => {
  const text = 'See #12, !3 and ~bug at 50% in UTF-8:\n/merge';
  expect(parser.render(safeMarkdown(text)).replaceAll('\u200b', '')).toBe(`<p>${text}</p>\n`);
  expect(safeMarkdown('UTF-8 at 50%, since 9ba12248 (https://a.test/b_c?d=1).')).toBe(
    'UTF-8 at 50%, since `9ba12248` (`https://a.test/b_c?d=1`).',
  );
});

test('code that looks like a quick action is shown to the letter, but is never a suggestion', () => {
  const code = '/close\n\n\tkeep #1';
  expect(parser.parse(codeBlock(code), {})).toMatchObject([{ type: 'fence', content: `${code}\n` }]);
  expect([code, '// close\n/usr/bin/env'].map(survivesQuoting)).toEqual([false, true]);
});

test.each([
  ['>', ''],
  ['- ', ''],
  ['*', '*'],
  ['[', ']'],
])('a body of nothing but %j neither overflows nor balloons', (open, close) => {
  const count = Math.floor(2990 / (open + close).length);
  const written = safeMarkdown(`${open.repeat(count)}word${close.repeat(count)}`);
  expect(written).toContain('word');
  expect(written.length).toBeLessThan(10_000);
});

test('printed text has no workflow command', () => {
  const text = '::add-mask::x\n  ::stop-commands::x\nsee ##[error]x and ###vso[task.complete]\r::error::x';
  expect(printable(text)).not.toMatch(/^\s*::|##(?:vso)?\[/m);
  expect(printable('std::vector\n## Heading')).toBe('std::vector\n## Heading');
});

test('printed text has no terminal escape', () => {
  expect(printable('\x1b[2J\x1b]0;title\x07\x9b1m\b\u202e\tok\r\n')).toBe(
    '\\u001b[2J\\u001b]0;title\\u0007\\u009b1m\\u0008\\u202e\tok\n',
  );
});

test('a cut never splits a character', () => {
  expect([clip('ab😀cd', 4), clip('ab😀', 4)]).toEqual(['ab…', 'ab😀']);
});

test('code with pipes stays in its cell of a table, and a list keeps its numbers', () => {
  const table = (code) => `| Test | Result |\n| --- | --- |\n| \`${code}\` | wrong |`;
  expect(safeMarkdown(`\`a || b\`\n\n${table('a || b')}`)).toBe(`\`a || b\`\n\n${table('a \\|\\| b')}`);
  const steps = '1. Run it:\n\n```\nmake\n```\n\n2. Read the log.';
  expect(safeMarkdown(steps)).toBe(steps);
});

test.each([
  ['the address of a link', 'See [the docs](https://a.test/x).', /the docs.*`https:\/\/a\.test\/x`/],
  ['the text of a link by reference', 'See [the docs][r].\n\n[r]: https://a.test', /See the docs\./],
  ['the description of an image', '![a chart](https://a.test/x.png)', /a chart/],
  ['the numbers of a list, and the later lines of an item', '1. one\n   more\n2. two', /^1\. one\n {3}more\n2\. two$/],
  ['stars that were escaped', 'a \\*b\\* c', /^a \\\*b\\\* c$/],
])('escaping keeps %s', (_, text, expected) => {
  expect(safeMarkdown(text)).toMatch(expected);
});
