import { spawnSync } from 'node:child_process';
import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { linesOf } from '../../src/diff/lines.ts';
import { parseSavedDiff } from '../../src/diff/saved/parse.ts';
import { createRepo, numberedLines } from '../support/repo.ts';

const parse = async (text, find?) => (await parseSavedDiff(Buffer.from(text), find)).files;
const essence = (files) =>
  files
    .map(({ path, oldPath, status, content, hunks }) => ({ path, oldPath, status, content, lines: linesOf(hunks) }))
    .sort((a, b) => a.path.localeCompare(b.path));

const CODE = `${numberedLines(10)}\n-- a comment\n${numberedLines(20, 'more')}`;
const BEFORE = { 'src/a b.js': CODE, 'a/é"x.js': 'one\n', 'gone.js': 'gone\n', 'old.js': numberedLines(20, 'moved') };

/** Two commits, the second of which edits what the first added. */
function history() {
  const repo = createRepo(BEFORE);
  const edited = CODE.replace('-- a comment', '++ a comment');
  const first = { 'src/a b.js': `draft\n${edited}`, 'new.js': 'first\n', 'brief.js': 'brief\n', 'gone.js': null };
  repo.commit(first, 'Start the work\n\n--- not a header\ndiff --git is mentioned here');
  const moved = { 'old.js': null, 'lib/renamed.js': numberedLines(21, 'moved') };
  const second = { 'src/a b.js': `café\n${edited}end`, 'new.js': 'second\n', 'brief.js': null, 'a/é"x.js': 'two\n' };
  repo.commit({ ...second, ...moved }, 'Finish it');
  return repo;
}

test('a plain diff gives each file with its numbers', async () => {
  const files = essence(await parse(history().git('diff', 'HEAD~2')));
  expect(files.map(({ path, status }) => `${status} ${path}`)).toEqual([
    'modified a/é"x.js',
    'deleted gone.js',
    'renamed lib/renamed.js',
    'added new.js',
    'modified src/a b.js',
  ]);
  expect(files[4].lines.filter(({ kind }) => kind !== 'context')).toMatchObject([
    { kind: 'added', text: 'café', new: 1 },
    { kind: 'deleted', text: '-- a comment', old: 12 },
    { kind: 'added', text: '++ a comment', new: 13 },
    { kind: 'added', text: 'end', new: 34 },
  ]);
});

describe('the same change', () => {
  test.each([
    ['with a byte-order mark', (diff) => `\ufeff${diff}`],
    ['as UTF-16 with CRLF', (diff) => Buffer.from(`\ufeff${diff.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['as big-endian UTF-16', (diff) => Buffer.from(`\ufeff${diff}`, 'utf16le').swap16()],
    ['as Latin-1', (diff) => Buffer.from(diff, 'latin1')],
    ['with CRLF', (diff) => diff.replaceAll('\n', '\r\n')],
    ['with CR alone', (diff) => diff.replaceAll('\n', '\r')],
    ['with trailing spaces stripped', (diff) => diff.replace(/[ \t]+$/gm, '').trimEnd()],
    ['amid prose', (diff) => `Please look:\n\`\`\`diff\n${diff}\`\`\`\n- thanks\n`],
  ])('saved %s', async (_, save) => {
    const diff = history().git('diff', 'HEAD~2');
    expect(essence(await parse(save(diff)))).toEqual(essence(await parse(diff)));
  });

  test.each([
    'diff --color=always HEAD~2',
    'diff --no-prefix HEAD~2',
    'diff --src-prefix=before/ --dst-prefix=after/ HEAD~2',
    'diff --src-prefix=old: --dst-prefix=new: HEAD~2',
    '-c diff.mnemonicPrefix=true -c core.quotePath=false diff --stat --patch HEAD~2',
    'format-patch --stdout HEAD~2',
    'log --patch -2',
    'log --patch --reverse --color=always -2',
  ])('from git %s', async (command) => {
    const { git } = history();
    expect(essence(await parse(git(...command.split(' '))))).toEqual(essence(await parse(git('diff', 'HEAD~2'))));
  });

  test('from diff -ruN', async ({ skip }) => {
    const { git, dir } = history();
    git('worktree', 'add', '-q', 'before', 'HEAD~2');
    git('worktree', 'add', '-q', '--detach', 'after', 'HEAD');
    const { stdout, error } = spawnSync('diff', ['-ruN', '-x', '.git', 'before', 'after'], { cwd: dir });
    skip(Boolean(error), 'diff is not installed');
    expect(essence(await parse(stdout))).toEqual(essence(await parse(git('diff', '--no-renames', 'HEAD~2'))));
  });
});

test('the mails of a series give its messages', async () => {
  const { messages } = await parseSavedDiff(Buffer.from(history().git('format-patch', '--stdout', '-2')));
  expect(messages).toEqual([expect.stringMatching(/^Start the work/), expect.stringMatching(/^Finish it/)]);
});

test('any series of commits squashes to hunks that turn the first version into the last', async () => {
  const repo = createRepo({ 'a.txt': '' });
  const start = numberedLines(40).split('\n').slice(0, -1);
  const edit = fc.tuple(fc.nat(40), fc.nat(3), fc.array(fc.constantFrom('x', 'y', '', '-- z'), { maxLength: 3 }));
  const series = fc.array(fc.array(edit, { minLength: 1, maxLength: 3 }), { minLength: 2, maxLength: 4 });
  const property = fc.asyncProperty(series, fc.constantFrom('-U0', '-U3'), async (commits, context) => {
    const lines = [...start];
    const save = () => repo.commit({ 'a.txt': `${lines.join('\n')}\n` });
    const first = save();
    for (const edits of commits) {
      for (const [at, count, added] of edits) lines.splice(at, count, ...added);
      save();
    }
    const [file] = await parse(repo.git('log', '--patch', '--reverse', '--format=', context, `${first}..`));
    const shown = linesOf(file?.hunks ?? []);
    const result = start.filter((_, index) => !shown.some(({ kind, old }) => kind === 'deleted' && old === index + 1));
    for (const line of shown) if (line.kind === 'added') result.splice(line.new - 1, 0, line.text);
    expect(result).toEqual(lines);
  });
  await fc.assert(property, { seed: 7, numRuns: 20 });
});

test.each([
  ['a.js.orig', 'a.js', 'a.js'],
  ['./src/a.js', './src/a.js.new', 'src/a.js'],
  ['/tmp/backup/a.js', 'src/a.js', 'src/a.js'],
  ['a/lib/b.js', 'b/lib/b.js', 'lib/b.js'],
  ['/dev/null', 'b/lib/b.js', 'lib/b.js'],
])('diff -u %s %s is about %s', async (old, current, path) => {
  const diff = `--- ${old}\t2026-01-02 03:04:05 +0000\n+++ ${current}\n@@ -0,0 +1 @@\n+a\n`;
  expect(await parse(diff, (name) => (name === 'src/a.js' ? name : undefined))).toMatchObject([{ path }]);
});

test.each([[[]], [['--binary']]])('files with no hunks keep their names and kinds, with %o', async (flags) => {
  const repo = createRepo({ "it's a b.png": Buffer.from([0, 1]), 'run.sh': 'a\n', 'from here.js': 'same\n' });
  repo.write({ "it's a b.png": Buffer.from([0, 2]), 'from here.js': null, 'to there.js': 'same\n', empty: '' });
  chmodSync(join(repo.dir, 'run.sh'), 0o755);
  symlinkSync('/etc/hosts', join(repo.dir, 'link'));
  repo.commit({});
  expect(await parse(repo.git('diff', ...flags, 'HEAD~'))).toMatchObject([
    { path: 'empty', status: 'added', hunks: [] },
    { path: "it's a b.png", content: 'binary' },
    { path: 'link', content: 'symlink', hunks: [] },
    { path: 'run.sh', mode: { from: '100644', to: '100755' } },
    { path: 'to there.js', oldPath: 'from here.js', status: 'renamed', hunks: [] },
  ]);
});

test('a diff past the limit on lines is refused', async () => {
  const diff = `--- /dev/null\n+++ b/a.txt\n@@ -0,0 +1,1000000 @@\n${'+\n'.repeat(1_000_000)}`;
  await expect(parse(diff)).rejects.toThrow('more than 1,000,000 lines');
});

test('an empty diff is no change', async () => {
  expect(await parse('\n')).toEqual([]);
});

test.each([
  ['Dear team,\nplease review.\n', 'not a unified diff'],
  ['1c1\n< a\n---\n> b\n', 'not a unified diff'],
  ['--- a\n+++ a\n@@ -1,9 +1,12 @@\n a\n+b\n', 'cut short or damaged at line 6'],
  ['@@ -1 +1 @@\n-a\n+b\n', 'belongs to no file'],
  ['diff --cc a.js\n', 'combined diff'],
  ['--- a\n+++ a\n@@ -1 +1 @@\n-a\n+b\n--- a\n+++ a\n@@ -1 +1 @@\n-c\n+d\n', 'do not follow from one another'],
])('%j is refused', async (text, message) => {
  await expect(parse(text)).rejects.toThrow(message);
});

test('a subject that git has encoded and folded is read, with or without trailing spaces', async () => {
  const subject = `Vérifier ${'le café et '.repeat(8)}le thé`;
  const repo = createRepo({ 'a.js': 'a\n' });
  repo.commit({ 'a.js': 'b\n' }, subject);
  const mail = repo.git('format-patch', '--stdout', '-1');
  for (const text of [mail, mail.replaceAll('\n', ' \n')]) {
    expect((await parseSavedDiff(Buffer.from(text))).messages).toEqual([subject]);
  }
});
