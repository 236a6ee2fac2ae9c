import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { UsageError } from '../../../src/core/errors.ts';
import { changedLines } from '../../../src/diff/lines.ts';
import { localForge } from '../../../src/forges/local/forge.ts';
import { cleanEnv, cloneRepo, createRepo, numberedLines, openRepo, tempDir } from '../../support/repo.ts';

function fetchChange({ dir }, target = {}, env = {}) {
  const forge = localForge(target, dir, { ...cleanEnv, ...env });
  onTestFinished(() => forge.close());
  return forge.fetchChange();
}
async function outline(...args) {
  const { files, warnings } = await fetchChange(...args);
  return { paths: files.map(({ path }) => path), warnings };
}
const only = (...paths) => ({ paths, warnings: [] });
const warned = (text, ...paths) => ({ paths, warnings: [expect.stringContaining(text)] });
const addedLines = (file) => changedLines(file).flatMap(({ kind, text }) => (kind === 'added' ? text : []));

/** `topic` has two commits, and `main` has one that is newer. */
function project(initOptions?) {
  const repo = createRepo({ 'app/base.js': 'base\n', 'lib/far.js': 'far\n' }, tempDir(), initOptions);
  repo.git('config', 'uploadpack.allowFilter', 'true');
  repo.git('switch', '-qc', 'topic');
  repo.commit({ 'lib/first.js': 'first\n' });
  repo.commit({ 'app/second.js': 'second\n' });
  repo.git('switch', '-q', 'main');
  repo.commit({ 'app/theirs.js': 'theirs\n' });
  return repo;
}
const topicClone = (...options) => cloneRepo(project(), '--branch=topic', ...options);
const after = (repo, ...commands) => {
  for (const command of commands) repo.git(...command.split(' '));
  return repo;
};

describe('every target gives the same files in', () => {
  const STATES = {
    'a plain clone': () => topicClone(),
    'a shallow clone that reaches the base': () => topicClone('--depth=3', '--no-single-branch'),
    'a clone without blobs': () => topicClone('--filter=blob:none'),
    'a clone without trees': () => topicClone('--filter=tree:0'),
    'a sparse checkout': () => after(topicClone(), 'sparse-checkout set app'),
    'a partial clone with a sparse index': () =>
      after(topicClone('--filter=blob:none', '--sparse'), 'sparse-checkout set --sparse-index app'),
    'a detached HEAD': () => after(topicClone(), 'switch -q --detach'),
    'a clone whose remote is not named origin': () => after(topicClone(), 'remote rename origin company'),
    'a clone that does not know the default branch': () => after(topicClone(), 'remote set-head origin -d'),
    'a SHA-256 repository': () => cloneRepo(project(['--object-format=sha256']), '--branch=topic'),
    'a linked work tree': () => {
      const dir = join(tempDir(), 'linked');
      cloneRepo(project()).git('worktree', 'add', '-q', dir, 'topic');
      return openRepo(dir);
    },
    'a cherry-pick that has stopped': () => {
      const repo = topicClone();
      expect(() => repo.git('cherry-pick', 'HEAD')).toThrow();
      return repo;
    },
    'a bisection': () => after(topicClone(), 'bisect start'),
  };

  test.each(Object.keys(STATES))('%s', async (state) => {
    const repo = STATES[state]();
    const main = repo.git('for-each-ref', '--format=%(refname:short)', 'refs/remotes/*/main').trim();
    repo.write({ 'app/staged.js': 'staged\n' });
    repo.git('add', 'app');
    repo.write({ 'tools/new.js': 'new\n' });
    const committed = ['app/second.js', 'lib/first.js'];
    const all = ['app/second.js', 'app/staged.js', 'lib/first.js', 'tools/new.js'];

    expect(await outline(repo)).toEqual(only(...all));
    expect(await outline(repo, { base: main })).toEqual(only(...all));
    expect(await outline(repo, { staged: true })).toEqual(only('app/staged.js'));
    expect(await outline(repo, { target: 'HEAD' })).toEqual(only('app/second.js'));
    expect(await outline(repo, { target: 'HEAD~2..HEAD' })).toEqual(only(...committed));
    expect(await outline(repo, { diff: Buffer.from(repo.git('diff', 'HEAD~1', 'HEAD')) })).toEqual(only(committed[0]));

    const { files, head } = await fetchChange(repo, { target: `${main}...HEAD` });
    expect(files.map(addedLines)).toEqual([['second'], ['first']]);
    expect(await head.read('lib/far.js')).toEqual({ text: 'far\n' });
  });
});

describe('a clone that lacks the base', () => {
  test.each(['--depth=1', '--depth=9', '--single-branch'])('with %s, it names a fetch that works', async (option) => {
    const repo = topicClone(option);
    const error = await fetchChange(repo).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UsageError);
    after(repo, /git (fetch .*")/.exec(error.message)[1].replaceAll('"', ''));
    expect(await outline(repo)).toEqual(only('app/second.js', 'lib/first.js'));
  });

  test('a stray file does not make it pass, but uncommitted work can be asked for', async () => {
    const repo = topicClone('--depth=1');
    repo.write({ 'build.log': 'done\n' });
    await expect(fetchChange(repo)).rejects.toThrow('lacks the default branch');
    expect(await outline(repo, { base: 'HEAD' })).toEqual(only('build.log'));
    expect(await outline(after(repo, 'add .'), { staged: true })).toEqual(only('build.log'));
  });

  test("a person's edits are reviewed with a warning, but those of a build in CI are not", async () => {
    const repo = topicClone('--depth=1');
    repo.write({ 'app/base.js': 'edited\n' });
    expect(await outline(repo)).toEqual(warned('git fetch --unshallow', 'app/base.js'));
    await expect(fetchChange(repo, {}, { CI: 'true' })).rejects.toThrow('lacks the default branch');
  });

  test.each([{ target: 'HEAD' }, { target: 'HEAD~1..HEAD' }, { target: 'main...HEAD' }, { base: 'origin/main' }])(
    '%o says what to fetch',
    async (target) => {
      await expect(fetchChange(topicClone('--depth=1'), target)).rejects.toThrow('git fetch --unshallow');
    },
  );

  test('its one branch is not taken for the default branch, unless it has a usual name', async () => {
    const origin = project();
    expect(await outline(cloneRepo(origin, '--depth=1'))).toEqual(only());
    const develop = cloneRepo(after(origin, 'branch develop topic'), '--depth=1', '--branch=develop');
    await expect(fetchChange(develop)).rejects.toThrow('origin/develop was taken for the default branch');
    develop.write({ 'new.js': 'new\n' });
    expect(await outline(develop)).toEqual(warned('git fetch --unshallow', 'new.js'));

    const repo = cloneRepo(after(origin, 'switch -q topic'), '--depth=1');
    await expect(fetchChange(repo)).rejects.toThrow('origin/topic was taken for the default branch');
    await expect(fetchChange(after(repo, 'remote remove origin', 'branch -m main'))).rejects.toThrow('git fetch');
  });

  test('a partial clone whose server is gone lists what it cannot read', async () => {
    const origin = project();
    const repo = cloneRepo(origin, '--filter=blob:none');
    rmSync(origin.dir, { recursive: true });
    const { files } = await fetchChange(repo, { target: 'main...origin/topic' });
    expect(files.map(({ content }) => content)).toEqual(['unreadable', 'unreadable']);
  });

  test('a merge base that deeper history would move gets a warning', async () => {
    const origin = createRepo({ 'a.js': 'a\n' });
    origin.git('branch', 'old');
    origin.commit({ 'merged.js': 'merged\n' });
    origin.git('branch', 'topic');
    for (let count = 0; count < 4; count++) origin.commit({});
    after(origin, 'switch -q old').commit({});
    after(origin, 'switch -q main', 'merge -q --no-edit old', 'switch -q topic').commit({ 'mine.js': 'mine\n' });
    const repo = cloneRepo(after(origin, 'switch -q main'), '--depth=3', '--no-single-branch', '--branch=topic');
    expect(await outline(repo)).toEqual(warned('git fetch --unshallow', 'merged.js', 'mine.js'));
    expect(await outline(after(repo, 'fetch -q --unshallow'))).toEqual(only('mine.js'));
  });
});

test('the branch that was checked out in a cloned folder is not trusted as the default one', async () => {
  const repo = cloneRepo(after(project(), 'switch -q topic'));
  await expect(fetchChange(repo)).rejects.toThrow('In a clone of a folder');
  expect(await outline(after(repo, 'remote set-url origin git@example.com:a/b.git'))).toEqual(only());
});

describe('a checkout that CI made with git init', () => {
  const fetched = (ref, ...commands) => {
    const repo = createRepo();
    repo.git('remote', 'add', 'origin', project().dir);
    return after(repo, `fetch -q origin ${ref}`, ...commands);
  };

  test.each(['reset -q --hard FETCH_HEAD', 'switch -qc topic FETCH_HEAD', 'switch -q --detach FETCH_HEAD'])(
    'does not pass after git %s',
    async (command) => {
      await expect(fetchChange(fetched('topic', command))).rejects.toThrow('git fetch');
    },
  );

  test('is reviewed if it has the base, and is empty if it is the base', async () => {
    const merged = fetched('main topic', 'switch -q --detach origin/main', 'merge -q --no-edit origin/topic');
    expect(await outline(merged)).toEqual(only('app/second.js', 'lib/first.js'));
    expect(await outline(after(createRepo(), `pull -q ${project().dir} main`))).toEqual(only());
  });
});

describe('a default branch with an unusual name', () => {
  const renamed = () => after(project(), 'branch -m main production');

  test('is trusted where a server or a bare repository named it', async () => {
    const shallow = after(cloneRepo(renamed(), '--depth=1'), 'remote set-url origin git@example.com:a/b.git');
    expect(await outline(shallow)).toEqual(only());
    expect(await outline(cloneRepo(cloneRepo(renamed(), '--bare')))).toEqual(only());
    expect(await outline(cloneRepo(after(renamed(), 'branch -D topic')))).toEqual(only());
  });

  test("is found in the user's git settings", async () => {
    const repo = after(renamed(), 'switch -q topic');
    await expect(fetchChange(repo)).rejects.toThrow('No default branch');
    after(repo, 'config init.defaultBranch production');
    expect(await outline(repo)).toEqual(only('app/second.js', 'lib/first.js'));
  });

  test('is no error where it is the only branch, and there is no remote', async () => {
    expect(await outline(after(renamed(), 'branch -D topic'))).toEqual(warned('review HEAD'));
  });
});

describe('a name that may not mean what the user thinks', () => {
  test('a branch is its last commit, with a warning if it has more', async () => {
    const repo = after(project(), 'branch short topic~1');
    expect(await outline(repo, { target: 'topic' })).toEqual(warned('main...topic', 'app/second.js'));
    expect(await outline(repo, { target: 'short' })).toEqual(only('lib/first.js'));
    expect(await outline(repo, { target: repo.sha('topic') })).toEqual(only('app/second.js'));
  });

  test('two dots between branches that have diverged', async () => {
    const undone = warned('review main...topic', 'app/second.js', 'app/theirs.js', 'lib/first.js');
    expect(await outline(project(), { target: 'main..topic' })).toEqual(undone);
  });

  test('a range that is the wrong way round', async () => {
    expect(await outline(project(), { target: 'topic...main~1' })).toEqual(warned('Did you mean main~1...topic?'));
  });

  test('a branch that only the remote has', async () => {
    await expect(fetchChange(topicClone(), { base: 'main' })).rejects.toThrow('Did you mean origin/main?');
  });
});

test('a branch that started from develop is told of it', async () => {
  const repo = after(project(), 'switch -q topic', 'branch develop main~1');
  expect(await outline(repo)).toEqual(only('app/second.js', 'lib/first.js'));
  after(repo, 'branch -f develop topic~1');
  expect(await outline(repo)).toEqual(warned('--base develop', 'app/second.js', 'lib/first.js'));
});

describe('several remotes', () => {
  /** The work starts from a commit that `name` has, and that neither the fork nor the local `main` has. */
  function forkBehind(name = 'upstream') {
    const upstream = project();
    const repo = cloneRepo(cloneRepo(upstream));
    upstream.commit({ 'merged.js': 'merged\n' });
    repo.git('remote', 'add', '-f', name, upstream.dir);
    after(repo, `switch -qc work ${name}/main`).commit({ 'mine.js': 'mine\n' });
    return repo;
  }

  test.each(['upstream', 'company'])('the nearest base is taken, from %s', async (name) => {
    expect(await outline(forkBehind(name))).toEqual(only('mine.js'));
  });

  test('origin is taken when it is the nearer one', async () => {
    const repo = after(forkBehind(), 'remote rename origin old', 'remote rename upstream origin');
    expect(await outline(after(repo, 'remote rename old upstream'))).toEqual(only('mine.js'));
  });

  test('a base that is behind is obeyed, with a warning', async () => {
    const repo = forkBehind();
    const stale = warned('main is behind upstream/main', 'merged.js', 'mine.js');
    for (const target of [{ base: 'main' }, { base: 'origin/main' }, { target: 'main...work' }]) {
      expect(await outline(repo, target)).toEqual(stale);
    }
    expect(await outline(repo, { base: 'upstream/main' })).toEqual(only('mine.js'));
  });

  test('a base that is behind gets no warning where that changes nothing', async () => {
    const repo = after(topicClone(), 'branch main origin/main~1');
    expect(await outline(repo, { base: 'main' })).toEqual(only('app/second.js', 'lib/first.js'));
  });

  test('work that was pushed to deploy it is still reviewed', async () => {
    const repo = forkBehind();
    repo.git('remote', 'add', 'staging', createRepo(undefined, tempDir(), ['--bare']).dir);
    after(repo, 'push -q staging work:main').commit({ 'more.js': 'more\n' });
    expect(await outline(repo)).toEqual(only('mine.js', 'more.js'));
  });

  test('commits that are not pushed yet are reviewed, whatever the only remote is called', async () => {
    const repo = project();
    repo.git('remote', 'add', 'company', createRepo(undefined, tempDir(), ['--bare']).dir);
    after(repo, 'push -qu company main').commit({ 'mine.js': 'mine\n' });
    expect(await outline(repo)).toEqual(only('mine.js'));
  });

  test("work on the default branch of a contributor's fork is reviewed", async () => {
    const origin = project();
    const [repo, fork] = [cloneRepo(origin), cloneRepo(origin)];
    fork.commit({ 'offered.js': 'offered\n' });
    repo.git('remote', 'add', '-f', 'contributor', fork.dir);
    expect(await outline(after(repo, 'switch -q --detach contributor/main'))).toEqual(only('offered.js'));
  });

  test('the remote of an unrelated project is no base', async () => {
    const repo = after(project(), 'switch -q topic');
    repo.git('remote', 'add', '-f', 'library', createRepo({ 'other.js': 'other\n' }).dir);
    expect(await outline(repo)).toEqual(only('app/second.js', 'lib/first.js'));
  });

  test("work on the fork's own default branch is pointed out", async () => {
    const repo = after(forkBehind(), 'update-ref refs/remotes/origin/main work');
    expect(await outline(repo)).toEqual(warned('--base upstream/main'));
  });
});

describe('an operation in progress', () => {
  const shared = (first, last) => `${first}\n${numberedLines(20)}${last}\n`;

  /** On `topic`, whose first line of shared.js conflicts with that of `main`. */
  function diverged() {
    const repo = createRepo({ 'shared.js': shared('first', 'last') });
    repo.git('branch', 'topic');
    repo.commit({ 'shared.js': shared('theirs', 'their last'), 'theirs.js': 'theirs\n' });
    after(repo, 'switch -q topic').commit({ 'shared.js': shared('ours', 'last'), 'ours.js': 'ours\n' });
    return repo;
  }
  function stoppedIn(command, resolved?) {
    const repo = diverged();
    expect(() => after(repo, command)).toThrow();
    repo.write(resolved ?? {});
    return after(repo, 'add .');
  }

  test('in a merge, what is staged is only the resolution', async () => {
    const repo = stoppedIn('merge main', { 'shared.js': shared('both', 'their last'), 'extra.js': 'extra\n' });
    const { files } = await fetchChange(repo, { staged: true });
    expect(files.map((file) => [file.path, addedLines(file)])).toEqual([
      ['extra.js', ['extra']],
      ['shared.js', ['both']],
    ]);
    expect((await outline(repo, { staged: true, base: 'HEAD' })).paths).toContain('theirs.js');
  });

  test("a file that equals one side's is not part of the resolution", async () => {
    const repo = stoppedIn('merge main', { 'shared.js': shared('theirs', 'their last') });
    expect(await outline(repo, { staged: true })).toEqual(warned('only its resolution'));
  });

  test('conflict markers that were staged are new lines', async () => {
    const { files } = await fetchChange(stoppedIn('merge main'), { staged: true });
    expect(files.flatMap(addedLines)).toEqual(['<<<<<<< HEAD', '>>>>>>> main']);
  });

  test('the pre-merge-commit hook, which runs before MERGE_HEAD is written, sees the merge', async () => {
    const repo = after(project(), 'merge --no-commit topic');
    rmSync(join(repo.dir, '.git/MERGE_HEAD'));
    expect((await outline(repo, { staged: true }, { [`GITHEAD_${repo.sha('topic')}`]: 'topic' })).paths).toEqual([]);
    expect((await outline(repo, { staged: true })).paths).toHaveLength(2);
  });

  test('in a merge of three branches, only files that differ from all of them count', async () => {
    const repo = project();
    after(repo, 'switch -qc third main~1').commit({ 'third.js': 'third\n' });
    after(repo, 'switch -q main', 'merge --no-commit topic third').write({ 'extra.js': 'extra\n' });
    expect((await outline(after(repo, 'add .'), { staged: true })).paths).toEqual(['extra.js']);
  });

  test('in a merge of three branches that edit one file, their edits do not count', async () => {
    const edited = (...lines) => lines.reduce((text, line) => text.replace(`= ${line};`, '= 0;'), numberedLines(30));
    const repo = createRepo({ 'a.js': edited() });
    for (const line of [1, 15, 30]) after(repo, `switch -qc b${line} main`).commit({ 'a.js': edited(line) });
    after(repo, 'merge --no-commit b1 b15').write({ 'a.js': edited(1, 8, 15, 30) });
    const { files } = await fetchChange(after(repo, 'add .'), { staged: true });
    expect(files.flatMap(addedLines)).toEqual(['const value8 = 0;']);
  });

  test('a squashed merge of the default branch brings nothing new, but one of a topic does', async () => {
    const repo = after(project(), 'merge --squash topic');
    expect(await outline(repo, { staged: true })).toEqual(only('app/second.js', 'lib/first.js'));
    after(repo, 'reset -q --hard', 'switch -q topic', 'merge --squash main').write({ 'extra.js': 'extra\n' });
    expect(await outline(after(repo, 'add .'), { staged: true })).toEqual(warned('only its resolution', 'extra.js'));
  });

  test("in a merge of the base, the branch does not include the base's work", async () => {
    const repo = stoppedIn('merge main', { 'shared.js': shared('both', 'their last') });
    for (const target of [
      {},
      { base: 'main' },
      { staged: true, base: 'main' },
      { target: 'main...' },
      { target: '@' },
    ]) {
      expect(await outline(repo, target)).toEqual(only('ours.js', 'shared.js'));
    }
  });

  test('in a rebase, the commit that is being applied is reviewed', async () => {
    const repo = stoppedIn('rebase main', { 'shared.js': shared('both', 'their last') });
    expect(await outline(repo, { staged: true })).toEqual(only('ours.js', 'shared.js'));
    expect(await outline(repo, { target: 'main...topic' })).toEqual(only('ours.js', 'shared.js'));
    expect(await outline(repo)).toEqual(warned('A rebase is in progress', 'ours.js', 'shared.js'));
  });

  test('in a cherry-pick, all that it brings is new to the branch', async () => {
    const repo = stoppedIn('cherry-pick main', { 'shared.js': shared('both', 'their last') });
    expect(await outline(repo, { staged: true })).toEqual(only('shared.js', 'theirs.js'));
  });
});

test('a clone with no files checked out does not look like the deletion of them all', async () => {
  const repo = topicClone('--no-checkout');
  for (const target of [{}, { staged: true }]) await expect(fetchChange(repo, target)).rejects.toThrow('No files are');
  expect(await outline(repo, { target: 'origin/main...HEAD' })).toEqual(only('app/second.js', 'lib/first.js'));
  expect(await outline(createRepo({}))).toEqual(only());
});

test('on a branch with no commit yet, everything is new', async () => {
  const repo = after(project(), 'switch -q --orphan fresh');
  repo.write({ 'new.js': 'new\n' });
  expect(await outline(repo)).toEqual(only('new.js'));
  expect(await outline(after(repo, 'add .'), { staged: true })).toEqual(only('new.js'));
  expect(await outline(repo, { target: 'main...topic' })).toEqual(only('app/second.js', 'lib/first.js'));
  await expect(fetchChange(repo, { target: 'HEAD' })).rejects.toThrow(UsageError);
});

test('work inside a submodule is named, and can be reviewed there', async () => {
  const repo = createRepo({ 'a.js': 'a\n' });
  repo.git('-c', 'protocol.file.allow=always', 'submodule', 'add', '-q', project().dir, 'my lib');
  repo.commit({});
  expect(await outline(repo)).toEqual(only());

  const inner = openRepo(join(repo.dir, 'my lib'));
  inner.write({ 'app/base.js': 'edited\n' });
  expect(await outline(repo)).toEqual(warned('-C my lib'));
  expect(await outline(inner)).toEqual(only('app/base.js'));

  inner.commit({});
  const moved = { files: [{ path: 'my lib', content: 'submodule' }], warnings: [] };
  expect(await fetchChange(repo)).toMatchObject(moved);
  expect(await fetchChange(after(repo, 'add .'), { staged: true })).toMatchObject(moved);
  repo.commit({});
  expect(await fetchChange(repo, { target: 'HEAD' })).toMatchObject(moved);
});

test('a file under a filter such as Git LFS is seen as git would store it', async () => {
  const repo = createRepo({ '.gitattributes': '*.psd filter=lfs\n' });
  repo.git('config', 'filter.lfs.clean', 'echo oid $(git hash-object --stdin)');
  repo.commit({ 'same.psd': '\0same', 'edited.psd': '\0old' });
  repo.write({ 'same.psd': '\0same', 'edited.psd': '\0new' });
  const pointer = [['edited.psd', [expect.stringMatching(/^oid \w{40}$/)]]];
  const seen = async (target) => (await fetchChange(repo, target)).files.map((file) => [file.path, addedLines(file)]);
  expect(await seen({})).toEqual(pointer);
  repo.git('add', '.');
  expect(await seen({ staged: true })).toEqual(pointer);
  repo.commit({});
  expect(await seen({ target: 'HEAD' })).toEqual(pointer);
});
