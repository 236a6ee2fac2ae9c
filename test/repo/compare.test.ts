import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkDiffLines, LIMITS } from '../../src/core/limits.ts';
import { changedLines } from '../../src/diff/lines.ts';
import { createRepo, numberedLines, tempDir } from '../support/repo.ts';
import { createChange, openRepository } from '../support/review.ts';

const compare = (repo, env?) => openRepository(repo, env).compare(repo.sha('main'), repo.sha());

test("the user's git settings and variables change nothing, and run nothing", async () => {
  const text = numberedLines(40).replace('const value7 = 7;', '');
  const repo = createChange(
    { 'a.js': text, 'src/old.js': numberedLines(30, 'moved'), 'é.js': 'a\n' },
    {
      'a.js': text.replace(/= (6|18);/g, '= 0;'),
      'src/old.js': null,
      'src/new.js': numberedLines(31, 'moved'),
      'é.js': 'b\n',
    },
  );
  const plain = await compare(repo);
  expect(plain.map(({ path, status, hunks }) => [path, status, hunks.length])).toEqual([
    ['a.js', 'modified', 2],
    ['src/new.js', 'renamed', 1],
    ['é.js', 'modified', 1],
  ]);

  const marker = join(tempDir(), 'ran');
  repo.write({
    '.git/order': 'src/*\n',
    '.git/attributes': '* -diff\n',
    '.git/info/attributes': '* diff=own\n',
    '.git/global': `[core]
      quotePath = false
      abbrev = 4
      bigFileThreshold = 1
      attributesFile = ${repo.dir}/.git/attributes
      fsmonitor = touch ${marker}
      [color]
      ui = always
      [diff]
      external = touch ${marker}
      noprefix
      mnemonicPrefix
      suppressBlankEmpty
      renames = false
      renameLimit = 1
      context = 0
      interHunkContext = 50
      algorithm = patience
      orderFile = ${repo.dir}/.git/order
      [diff "own"]
      textconv = touch ${marker}
      command = touch ${marker}\n`,
  });
  repo.git('replace', repo.sha('HEAD:a.js'), repo.sha('HEAD:é.js'));
  const env = {
    GIT_CONFIG_GLOBAL: join(repo.dir, '.git/global'),
    GIT_EXTERNAL_DIFF: `touch ${marker}`,
    GIT_DIFF_OPTS: '-u0',
    GIT_TRACE: marker,
  };
  expect(await compare(repo, env)).toEqual(plain);
  expect(existsSync(marker)).toBe(false);
});

test.each(['--output=written', 'main', 'HEAD:a.js', 'abc123', `${'a'.repeat(40)}\n--all`])(
  'only a full object id reaches git, not %j',
  (name) => {
    const repo = createRepo({ 'a.js': 'a\n' });
    const repository = openRepository(repo);
    expect(() => repository.compare(name, repo.sha())).toThrow('Not a full git object id');
    expect(() => repository.snapshot(name)).toThrow('Not a full git object id');
  },
);

test('a saved patch in the change is content, and the files after it keep their own', async () => {
  const patch = [
    'diff --git a/z.js b/z.js',
    '--- a/z.js',
    '+++ b/z.js',
    '@@ -1 +1 @@',
    '-a',
    '+b',
    'Binary files differ',
  ];
  const files = await compare(createChange({}, { 'a.patch': `${patch.join('\n')}\n`, 'z.js': 'run();\n' }));
  expect(files.map((file) => changedLines(file).map(({ text }) => text))).toEqual([patch, ['run();']]);
});

test('a commit that is not there is one line of complaint', async () => {
  const repo = createRepo({});
  await expect(openRepository(repo).compare('1'.repeat(40), repo.sha())).rejects.toThrow(/^git could not compare.*$/);
});

test('with no git on the path, it says how to get one', async () => {
  await expect(compare(createChange({}, {}), { PATH: tempDir() })).rejects.toThrow('Install git');
});

test('a change with too many files is refused', async () => {
  const repo = createRepo({ a: '' });
  const blob = repo.sha('HEAD:a');
  const repository = openRepository(repo);
  const entries = Array.from({ length: LIMITS.changedFiles + 1 }, (_, index) => `100644 blob ${blob}\t${index}\n`);
  const tree = await repository.git.text(['mktree'], { input: `${entries.join('')}100644 blob ${blob}\ta\n` });
  await expect(repository.compare(repo.sha(), tree)).rejects.toThrow('more than 10,000 files');
});

test('a diff with too many lines is refused before it is parsed', () => {
  expect(() => checkDiffLines(Buffer.alloc(LIMITS.diffLines, '\n'))).not.toThrow();
  expect(() => checkDiffLines(Buffer.alloc(LIMITS.diffLines + 1, '\n'))).toThrow('more than 1,000,000 lines');
});
