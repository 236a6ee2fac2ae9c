import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { codeBlock, codeSpan, safeInline, safeMarkdown } from '../../src/safety/markdown.ts';
import { clip, printable } from '../../src/safety/text.ts';

// Another parser than the product's, so that they cannot share a mistake.
const parser = new MarkdownIt({ html: true });
const tokensOf = (markdown) => parser.parse(markdown, {}).flatMap((token) => [token, ...(token.children ?? [])]);

/** Whatever in the Markdown would act, and not only be read. */
function live(markdown) {
  const acts = ({ type, content, info }) =>
    /^(?:html|image|link|heading|table)/.test(type) ||
    (type === 'text' && /(?<!\w)@\w|:\/\/|www\./.test(content)) ||
    (type === 'fence' && /suggestion|mermaid/.test(info));
  const marker = markdown.match(/<!--\s*secondlook/gi) ?? [];
  return [
    ...tokensOf(markdown)
      .filter(acts)
      .map(({ type }) => type),
    ...marker,
  ];
}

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
};

test.each(Object.entries(ATTACKS))('a %s stays text', (_, text) => {
  expect(live(text)).not.toEqual([]);
  for (const write of [safeMarkdown, safeInline, codeSpan, codeBlock]) expect(live(write(text))).toEqual([]);
});

test('no mixture of markup comes alive, or swallows what follows it', () => {
  const pieces = [
    ...[
      '`',
      '``',
      '```',
      '~~~',
      '\\',
      '*',
      '**',
      '_',
      '[',
      ']',
      '(',
      ')',
      '!',
      '<',
      '>',
      '&',
      '|',
      '#',
      '-',
      '1.',
      '@',
    ],
    ...['\n', '\n\n', ' ', '    ', '\t', 'a', '---', '- ', '> ', '&#10;', '&#96;', '&#32;', '&lt;', ':', 'suggestion'],
    ...['<img src=x>', '@ann', '![a](b)', '<!-- secondlook', '-->', 'http://a.test/', '[a]: b', '[a]', '`<b>`'],
  ];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 14, size: 'max' }).map((each) => each.join(''));
  const writers = [safeMarkdown, (each) => `Title: ${safeInline(each)}`, (each) => `In ${codeSpan(each)}`, codeBlock];
  const property = fc.property(text, fc.constantFrom(...writers), (attack, write) => {
    expect(live(`${write(attack)}\n\n<hr>`)).toEqual(['html_block']);
  });
  fc.assert(property, { seed: 11, numRuns: 6000 });
});

test('a title stays on one line', () => {
  expect(safeInline('one\ntwo&#10;&#10;three')).toBe('one two three');
});

test('ordinary writing keeps its look', () => {
  const text = 'In `a<b>[0]`, **max_size** is *off*.\n\n- one\n- two\n\n```js\nif (a < b && @c) {}\n```';
  expect(safeMarkdown(text)).toBe(text);
  expect(parser.render(safeMarkdown('List<T> & a[0] * $5'))).toBe('<p>List&lt;T&gt; &amp; a[0] * $5</p>\n');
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
