import { describe, expect, test } from 'vitest';
import { parseSettings } from '../../src/config/settings-file.ts';
import { UsageError } from '../../src/core/errors.ts';
import { selectPaths } from '../../src/repo/globs.ts';
import { submit } from '../support/chat.ts';
import { createChange, meanChange, reasonsOf, review } from '../support/review.ts';

const PATH = '.github/secondlook.yml';
const parse = (text) => parseSettings({ name: 'settings.yml', text });

test.each(['', '# Nothing yet.\n', '---\n', 'ignore:\nlanguage:\n'])('%j gives the defaults', (text) => {
  expect(parse(text)).toEqual({
    ignore: [],
    'always-review': [],
    answers: true,
    memory: true,
    'min-severity': 'medium',
    'max-comments': 25,
    rules: [],
    drafts: false,
    'skip-labels': [],
    'skip-authors': [],
  });
});

test('takes values that can only mean one thing', () => {
  const text = 'min-severity: High\nmax-comments: "3"\ndrafts: yes\nskip-labels: wip\nignore:\n\t- a\n\t-\u00a0b\n';
  expect(parse(text)).toMatchObject({
    'min-severity': 'high',
    'max-comments': 3,
    drafts: true,
    'skip-labels': ['wip'],
    ignore: ['a', 'b'],
  });
});

test.each([
  ['drafts: true\n\nmin_severity: low', 'line 3: "min_severity" is not a setting. Did you mean "min-severity"?'],
  ['# Note\r\nignroe: [a]', 'line 2: "ignroe" is not a setting. Did you mean "ignore"?'],
  ['\nmin-severity: hihg', 'line 2: "min-severity" must be one of critical, high, medium, low. Did you mean "high"?'],
  ['rules:\n  - instructions: a\n    path: b', 'line 3: "path" is not a setting. Did you mean "paths"?'],
  ['rules:\n  - paths: a\n    instructions: a\n  - paths: b', 'line 4: "instructions" must be text.'],
  ['max-comments: 2.5', 'line 1: "max-comments" must be a whole number from 0 to 100.'],
  ['drafts: maybe', 'line 1: "drafts" must be true or false.'],
  ['base-url: http://a.test', 'line 1: "base-url" is not a setting. Set it in the workflow or on the command line.'],
  ['__proto__: { drafts: true }', 'line 1: "__proto__" is not a setting.'],
  ['- drafts', 'line 1: the file must be a mapping of settings'],
  ['ignore:\n  - *.md', 'line 2: this is not valid YAML'],
  ['ignore:\n  - docs\n  - !docs/api', 'line 3: this is not valid YAML'],
  ['drafts: true\ndrafts: false', 'line 2: this is not valid YAML'],
])('%j is refused with: %s', (text, message) => {
  expect(() => parse(text)).toThrow(UsageError);
  expect(() => parse(text)).toThrow(`settings.yml, ${message}`);
});

describe('a list that is written as one text', () => {
  test.each([
    'docs/**, NOTES.md',
    '"docs/**,NOTES.md,"',
    'docs/**; NOTES.md',
    'docs/** NOTES.md',
    '|\n  docs/**\n  NOTES.md\n',
    '|\n  # Prose\n  - "docs/**"\n\n  - NOTES.md # Ours\n',
    '>-\n  docs/**\n  NOTES.md\n',
    '\n  docs/**\n  NOTES.md\n',
    '\n  -docs/**\n  -NOTES.md\n',
  ])('%j is split', (value) => {
    const globs = ['docs/**', 'NOTES.md'];
    expect(parse(`ignore: ${value}`).ignore).toEqual(globs);
    const rule = `rules:\n  - instructions: a\n    paths: ${value.replaceAll('\n', '\n    ')}`;
    expect(parse(rule).rules[0].paths).toEqual(globs);
  });

  test.each(['src/*.{js,ts}', 'a[,;]b', 'My Documents/**', 'v1.2 notes.md', 'Node.js notes', 'c#/**'])(
    '%j stays whole',
    (glob) => {
      expect(parse(`ignore: ${glob}`).ignore).toEqual([glob]);
    },
  );

  test('file names with spaces between them are split', () => {
    expect(parse('ignore: NOTES.md TODO.md docs/').ignore).toEqual(['NOTES.md', 'TODO.md', 'docs/']);
  });

  test('a backslash separates folders, unless it escapes a bracket', () => {
    const paths = ['docs/api/a.md', 'lib/a.js', 'app/[id]/a.js', 'app/i/a.js', 'src/a.js'];
    const { ignore } = parse(String.raw`ignore: docs\api\**, lib\*.js, app/\[id\]/**`);
    expect(selectPaths(ignore, paths)).toEqual(paths.slice(0, 3));
  });

  test('a label or an item of a real list also counts whole, since it may hold a comma', () => {
    expect(parse('skip-labels: wip, do not merge\nignore: ["a, b"]\nskip-authors: a[bot], b[bot]')).toMatchObject({
      'skip-labels': ['wip, do not merge', 'wip', 'do not merge'],
      ignore: ['a, b', 'a', 'b'],
      'skip-authors': ['a[bot]', 'b[bot]'],
    });
  });
});

test('every mistake is named at once, on one line', () => {
  expect(() => parse('drafts: 3\nlangauge: en')).toThrow(/^.*line 1: "drafts".*line 2: "langauge".*$/);
});

test('aliases that multiply are refused', () => {
  const levels = Array.from({ length: 12 }, (_, n) => `k${n + 1}: &k${n + 1} [${Array(9).fill(`*k${n}`)}]`);
  expect(() => parse(['k0: &k0 [a]', ...levels].join('\n'))).toThrow('not valid YAML');
});

describe('in a repository', () => {
  const TEXT = 'language: Français\nignore:\n  - docs/\n';
  const CODE = { 'docs/a.md': 'Hello.\n', 'a.js': 'run();\n' };

  test.each([
    ['a byte-order mark', `\ufeff${TEXT}`],
    ['CRLF', TEXT.replaceAll('\n', '\r\n')],
    ['CR', TEXT.replaceAll('\n', '\r')],
    ['UTF-16', Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
    ['Latin-1', Buffer.from(TEXT, 'latin1')],
  ])('a file saved with %s is read', async (_, content) => {
    const result = await review(createChange({ [PATH]: content }, CODE));
    expect(result.sent).toContain('Français');
    expect(Object.keys(reasonsOf(result))).toEqual(['docs/a.md']);
  });

  test("the base branch's newest file is obeyed, and the change's own is reviewed", async () => {
    const repo = createChange({}, { ...CODE, [PATH]: 'ignore: "**"\n' });
    repo.git('switch', '--quiet', 'main');
    repo.commit({ '.github/secondlook.yaml': TEXT });
    repo.git('switch', '--quiet', 'topic');

    const result = await review(repo);
    expect(Object.keys(reasonsOf(result))).toEqual(['docs/a.md']);
    expect(result.sent).toContain('1 +ignore: "**"');
  });

  test("a file that the operator names takes the place of the repository's", async () => {
    const settings = { name: 'own.yml', text: 'ignore: a.js' };
    const result = await review(createChange({ [PATH]: 'broken: [' }, CODE), [submit()], { settings });
    expect(Object.keys(reasonsOf(result))).toEqual(['a.js']);
  });

  test('a file that is not text is refused', async () => {
    await expect(review(meanChange({ [PATH]: 'a\0\0\0b' }))).rejects.toThrow(`${PATH} is binary`);
  });
});

describe('globs', () => {
  const PATHS = ['a.md', 'docs/a.md', 'docs/api/.b', 'src/docs/c.js', 'app/(shop)/[id].tsx'];

  test.each([
    [['*.md'], ['a.md', 'docs/a.md']],
    [['/*.md'], ['a.md']],
    [['docs/'], ['docs/a.md', 'docs/api/.b', 'src/docs/c.js']],
    [['./docs/**', '!docs/api'], ['docs/a.md']],
    [['*.{js,tsx}'], ['src/docs/c.js', 'app/(shop)/[id].tsx']],
    [['app/(shop)/[id].tsx'], ['app/(shop)/[id].tsx']],
  ])('%j selects %j', (globs, paths) => {
    expect(selectPaths(globs, PATHS)).toEqual(paths);
  });

  test('one that would never finish is refused', () => {
    expect(() => selectPaths([`${'*a'.repeat(20)}b`], ['a'.repeat(200)])).toThrow('too complex');
  });
});
