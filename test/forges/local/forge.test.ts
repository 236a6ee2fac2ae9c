import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { changedLines } from '../../../src/diff/lines.ts';
import { localForge } from '../../../src/forges/local/forge.ts';
import { cleanEnv, createRepo, tempDir } from '../../support/repo.ts';

function fetchChange(dir, target = {}, env = {}) {
  const forge = localForge(target, dir, { ...cleanEnv, ...env });
  onTestFinished(() => forge.close());
  return forge.fetchChange();
}
const pathsOf = async (...args) => (await fetchChange(...args)).files.map(({ path }) => path);

/** `topic` has left `main`, which has moved on. There is staged, unstaged, untracked and ignored work. */
function busyRepo() {
  const repo = createRepo({ '.gitignore': '*.log\n', 'src/unstaged.js': 'a\n', 'src/staged.js': 'a\n' });
  repo.git('branch', 'topic');
  repo.commit({ 'upstream.js': 'upstream\n' });
  repo.git('switch', '-q', 'topic');
  repo.commit({ 'first.js': 'a\n' }, 'Add the first\n\nFor a reason.');
  repo.commit({ 'second.js': 'a\n' }, 'Add the second');
  repo.write({ 'src/staged.js': 'staged\n' });
  repo.git('add', '.');
  repo.write({ 'src/staged.js': 'edited again\n', 'src/unstaged.js': 'b\n', 'new.js': 'a\n', 'debug.log': 'a\n' });
  return repo;
}

describe('targets', () => {
  const uncommitted = ['new.js', 'src/staged.js', 'src/unstaged.js'];
  test.each([
    [{}, ['first.js', 'second.js', ...uncommitted]],
    [{ base: 'HEAD~1' }, ['second.js', ...uncommitted]],
    [{ base: 'HEAD' }, uncommitted],
    [{ staged: true }, ['src/staged.js']],
    [{ staged: true, base: 'main' }, ['first.js', 'second.js', 'src/staged.js']],
    [{ target: 'HEAD~1' }, ['first.js']],
    [{ target: 'main...topic' }, ['first.js', 'second.js']],
    [{ target: 'main...' }, ['first.js', 'second.js']],
    [{ target: 'main..topic' }, ['first.js', 'second.js', 'upstream.js']],
  ])('%o', async (target, paths) => {
    expect(await pathsOf(busyRepo().dir, target)).toEqual(paths.toSorted());
  });

  test('--staged shows the index, not the later edit', async () => {
    const { head } = await fetchChange(busyRepo().dir, { staged: true });
    expect(await head.read('src/staged.js')).toEqual({ text: 'staged\n' });
    expect(await head.read('new.js')).toEqual({ problem: 'missing' });
  });

  test('commit messages become the title and the description', async () => {
    const { dir } = busyRepo();
    const single = await fetchChange(dir, { target: 'HEAD~1' });
    expect(single).toMatchObject({ title: 'Add the first', description: 'For a reason.' });
    expect(single.commitMessages).toBeUndefined();
    const commitMessages = ['Add the first\n\nFor a reason.', 'Add the second'];
    expect(await fetchChange(dir)).toMatchObject({ title: 'Add the first', description: '', commitMessages });
  });

  test('a run from a subfolder sees the whole repository', async () => {
    const { dir } = busyRepo();
    expect(await pathsOf(join(dir, 'src'))).toEqual(await pathsOf(dir));
  });

  test('the default branch is the one that the remote names', async () => {
    const origin = createRepo({ 'a.js': 'a\n' });
    origin.git('switch', '-qc', 'production');
    origin.commit({ 'b.js': 'b\n' });
    const clone = join(tempDir(), 'clone');
    origin.git('clone', '-q', origin.dir, clone);
    createRepo(undefined, clone).commit({ 'c.js': 'c\n' });
    expect(await pathsOf(clone)).toEqual(['c.js']);
  });

  test('with no default branch, it says that only uncommitted work was reviewed', async () => {
    const repo = createRepo({ 'a.js': 'a\n' });
    repo.git('branch', '-m', 'odd');
    repo.git('branch', 'another');
    await expect(fetchChange(repo.dir)).rejects.toThrow('Give --base BRANCH');
    repo.write({ 'a.js': 'b\n' });
    expect((await fetchChange(repo.dir)).warnings).toEqual([expect.stringContaining('--base')]);
  });

  test('a first commit, and the work before one, are additions', async () => {
    const repo = createRepo();
    repo.write({ 'a.js': 'a\n' });
    expect(await pathsOf(repo.dir)).toEqual(['a.js']);
    repo.git('add', '.');
    expect(await pathsOf(repo.dir, { staged: true })).toEqual(['a.js']);
    repo.commit({});
    expect(await pathsOf(repo.dir, { target: 'HEAD' })).toEqual(['a.js']);
  });

  test('a linked work tree, and a folder with odd characters, work', async () => {
    const repo = createRepo({ 'a.js': 'a\n' }, mkdirSync(join(tempDir(), 'a:b "é"'), { recursive: true }));
    const linked = join(tempDir(), 'linked');
    repo.git('worktree', 'add', '-q', linked);
    createRepo(undefined, linked).write({ 'a.js': 'b\n' });
    expect(await pathsOf(linked)).toEqual(['a.js']);
  });

  test('in a commit hook, the index is the one that git names', async () => {
    const repo = createRepo({ 'a.js': 'a\n' });
    repo.write({ 'a.js': 'b\n' });
    repo.git('add', '.');
    repo.write({ '.git/next-index': readFileSync(join(repo.dir, '.git/index')) });
    repo.git('reset', '-q');
    expect(await pathsOf(repo.dir, { staged: true }, { GIT_INDEX_FILE: '.git/next-index' })).toEqual(['a.js']);
  });
});

describe('uncommitted work', () => {
  test('nothing in the repository is written to', async () => {
    const { dir } = busyRepo();
    const state = () => [readdirSync(dir, { recursive: true }).sort(), readFileSync(join(dir, '.git/index'))];
    const before = state();
    await fetchChange(dir);
    expect(state()).toEqual(before);
  });

  test('ignored files and links out of the repository cannot be read or searched', async () => {
    const outside = createRepo({ 'secret.txt': 'canary\n' }).dir;
    const repo = createRepo({ '.gitignore': '*.log\n', 'lib/secret.txt': 'harmless\n' });
    repo.write({ 'debug.log': 'canary\n' });
    rmSync(join(repo.dir, 'lib'), { recursive: true });
    symlinkSync(outside, join(repo.dir, 'lib'));
    symlinkSync(join(outside, 'secret.txt'), join(repo.dir, 'link'));

    const { head } = await fetchChange(repo.dir);
    expect([...(await head.paths())]).toEqual(['.gitignore']);
    expect((await head.search({ patterns: ['canary'], match: 'text', limit: 9 })).matches).toEqual([]);
  });

  test('edits made during the review change nothing', async () => {
    const repo = busyRepo();
    const { head } = await fetchChange(repo.dir);
    repo.write({ 'new.js': 'later\n' });
    expect(await head.read('new.js')).toEqual({ text: 'a\n' });
  });

  test('an edit of the same size, right after a commit, is seen', async () => {
    const repo = createRepo({ 'a.js': 'a\n' });
    repo.write({ 'a.js': 'b\n' });
    expect(await pathsOf(repo.dir)).toEqual(['a.js']);
  });

  test('a huge file and a nested repository are listed, and cost the others nothing', async () => {
    const repo = createRepo({ 'a.js': 'a\n', 'run.sh': 'a\n', 'gone.js': 'gone\n' });
    repo.write({ 'a.js': 'b\n', 'huge.bin': '', 'nested/x': '', 'gone.js': null });
    truncateSync(join(repo.dir, 'huge.bin'), 2 ** 31);
    chmodSync(join(repo.dir, 'run.sh'), 0o755);
    createRepo(undefined, join(repo.dir, 'nested'));
    expect((await fetchChange(repo.dir)).files).toMatchObject([
      { path: 'a.js', content: 'text' },
      { path: 'gone.js', status: 'deleted' },
      { path: 'run.sh', mode: { to: '100755' } },
      { path: 'huge.bin', content: 'oversized' },
      { path: 'nested', content: 'submodule' },
    ]);
  });

  test('a merge in progress is reviewed with its markers, but cannot be reviewed as staged', async () => {
    const repo = createRepo({ 'a.js': 'a\n' });
    repo.git('branch', 'other');
    repo.commit({ 'a.js': 'b\n' });
    repo.git('switch', '-q', 'other');
    repo.commit({ 'a.js': 'c\n' });
    expect(() => repo.git('merge', 'main')).toThrow();
    const { files } = await fetchChange(repo.dir);
    expect(changedLines(files[0]).map(({ text }) => text)).toContain('<<<<<<< HEAD');
    await expect(fetchChange(repo.dir, { staged: true })).rejects.toThrow('unresolved conflicts');
  });

  test("the user's diff settings change nothing, and run nothing", async () => {
    const repo = busyRepo();
    repo.write({ '.git/info/attributes': '* diff=evil\n' });
    const plain = (await fetchChange(repo.dir)).files;
    const trap = `touch ${join(repo.dir, 'ran')};`;
    const settings = { 'diff.noprefix': 'true', 'color.ui': 'always', 'diff.context': '0', 'diff.relative': 'true' };
    const programs = { 'diff.external': trap, 'diff.evil.textconv': trap, 'core.fsmonitor': trap };
    for (const [key, value] of Object.entries({ ...settings, ...programs })) repo.git('config', key, value);
    expect((await fetchChange(repo.dir, {}, { GIT_DIFF_OPTS: '-u0' })).files).toEqual(plain);
    expect(readdirSync(repo.dir)).not.toContain('ran');
  });
});

describe('mistakes', () => {
  test.each([
    [{ target: 'nope' }, '"nope" is not a commit'],
    [{ target: 'main...nope' }, '"nope" is not a commit'],
    [{ base: '--output=x' }, '"--output=x" is not a commit'],
    [{ target: 'a.js' }, 'use --diff FILE'],
  ])('%o', async (target, message) => {
    await expect(fetchChange(createRepo({ 'a.js': 'a\n' }).dir, target)).rejects.toThrow(message);
  });

  test('an empty diff may come from a command that failed', async () => {
    const { warnings } = await fetchChange(tempDir(), { diff: Buffer.from('') });
    expect(warnings).toEqual([expect.stringContaining('The diff is empty')]);
  });

  test('outside a repository', async () => {
    await expect(fetchChange(tempDir())).rejects.toThrow('is not in a git repository');
  });

  test('a shallow clone does not pass its oldest commit off as a first one', async () => {
    const origin = busyRepo();
    const clone = join(tempDir(), 'clone');
    origin.git('clone', '-q', '--depth=1', '--no-single-branch', `file://${origin.dir}`, clone);
    await expect(fetchChange(clone, { target: 'HEAD' })).rejects.toThrow('git fetch --unshallow');
    await expect(fetchChange(clone, { base: 'origin/main' })).rejects.toThrow('git fetch --unshallow');
  });
});
