import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { accessFromEnv } from '../../../src/forges/github/access.ts';
import { githubForge } from '../../../src/forges/github/forge.ts';
import { scratchRepository } from '../../../src/repo/repository.ts';
import { startGitHub, startPull } from '../../support/github/index.ts';
import { cleanEnv, createRepo, numberedLines } from '../../support/repo.ts';

function open({ github, pull }, token = github.token, options = {}) {
  const access = accessFromEnv({ ...cleanEnv, ...github.env, GITHUB_TOKEN: token });
  const forge = githubForge(access, pull.ref, options);
  onTestFinished(() => forge.close());
  return forge;
}

const paths = ({ files }) => files.map(({ path }) => path);

/** The base branch has moved on since the pull request left it. */
async function diverged(fields?) {
  const scene = await startPull({ 'a.js': 'one\n', 'rules.md': 'old\n' }, { 'a.js': 'two\n' }, fields);
  scene.repo.git('switch', '--quiet', 'main');
  scene.repo.commit({ 'rules.md': 'new\n', 'upstream.js': 'x\n' });
  scene.pull.sync();
  return scene;
}

describe('fetching a pull request', () => {
  it('diffs against the merge base, and takes policy from the base branch', async () => {
    const scene = await diverged({ title: 'Count', draft: true, labels: ['wip'] });
    const change = await open(scene).fetchChange();

    expect(paths(change)).toEqual(['a.js']);
    expect(await change.head.read('a.js')).toEqual({ text: 'two\n' });
    expect(await change.base.read('rules.md')).toEqual({ text: 'old\n' });
    expect(await change.policy.read('rules.md')).toEqual({ text: 'new\n' });
    expect(change).toMatchObject({ title: 'Count', description: '', revision: scene.pull.headSha });
    expect(change.proposal).toEqual({ author: 'author', draft: true, labels: ['wip'] });
    expect(scene.github.requests).toHaveLength(2);
  });

  it.each([false, true])('takes policy that was merged since the last push (by refs only: %s)', async (refsOnly) => {
    const scene = await diverged();
    scene.pull.repository.refsOnly = refsOnly;
    scene.repo.commit({ 'rules.md': 'newest\n' });
    scene.pull.pushBase();
    const change = await open(scene).fetchChange();
    expect(await change.policy.read('rules.md')).toEqual({ text: 'newest\n' });
    expect(paths(change)).toEqual(['a.js']);
  });

  it("gives the messages of its own commits, and none of the base branch's", async () => {
    const scene = await diverged();
    const commit = (message) => scene.repo.git('commit', '--quiet', '--allow-empty', '--message', message);
    for (const message of ['Upstream 1', 'Upstream 2']) commit(message);
    scene.repo.git('switch', '--quiet', 'feature');
    commit('Count twice\n\nOnce was not enough.');
    scene.repo.git('merge', '--quiet', '--no-edit', 'main');
    commit('Tidy');
    scene.pull.sync();

    const { commitMessages } = await open(scene).fetchChange();
    expect(commitMessages).toEqual([expect.any(String), 'Count twice\n\nOnce was not enough.', 'Tidy']);
    expect(scene.github.requests).toHaveLength(2);
  });

  it('fetches again while git refuses a new token', async () => {
    const scene = await diverged();
    const { github, pull } = scene;
    github.refuseGit = 1;
    const access = { ...accessFromEnv({ ...cleanEnv, ...github.env }), token: async () => github.token };
    const forge = githubForge({ ...access, tokenCreatedAt: Date.now }, pull.ref);
    onTestFinished(() => forge.close());
    expect(paths(await forge.fetchChange())).toEqual(['a.js']);

    github.refuseGit = 1;
    await expect(open(scene).fetchChange()).rejects.toThrow('may not fetch');
  });

  it('reads a closed pull request whose base branch is gone', async () => {
    const scene = await diverged({ state: 'closed' });
    rmSync(join(scene.pull.repository.served, 'refs/heads/main'));
    const change = await open(scene).fetchChange();
    expect(await change.policy.read('rules.md')).toEqual({ text: 'new\n' });
  });

  it.each([true, 'deleted'])('reads a fork (%s) from the base repository', async (fork) => {
    const scene = await diverged({ fork });
    expect(paths(await open(scene).fetchChange())).toEqual(['a.js']);
    expect(scene.github.gitRequests.filter(({ path }) => !path.startsWith('/acme/shop.git/'))).toEqual([]);
  });

  it('finds the merge base with git when GitHub will not compare', async () => {
    const scene = await diverged();
    scene.github.fail(/compare/, { status: 422, body: { message: 'this diff is taking too long to generate' } });
    expect(paths(await open(scene).fetchChange())).toEqual(['a.js']);
  });

  it('falls back to refs where a commit cannot be asked for by id', async () => {
    const scene = await diverged();
    scene.pull.repository.refsOnly = true;
    expect(paths(await open(scene).fetchChange())).toEqual(['a.js']);
  });

  it('is not bound by the 300 files and 20,000 lines of the diff API', async () => {
    const files = Object.fromEntries(Array.from({ length: 301 }, (_, index) => [`f${index}.js`, `${index}\n`]));
    const change = await open(await startPull({}, { ...files, 'big.js': numberedLines(21_000) })).fetchChange();
    expect(change.files).toHaveLength(302);
    expect(change.files[0].hunks[0].lines).toHaveLength(21_000);
  });

  it('reads a public repository without a token', async () => {
    const scene = await diverged();
    scene.pull.repository.private = false;
    expect(paths(await open(scene, '').fetchChange())).toEqual(['a.js']);
    const sent = [...scene.github.requests, ...scene.github.gitRequests].map(({ headers }) => headers.authorization);
    expect(new Set(sent)).toEqual(new Set([undefined]));
  });

  it('follows an API that is served from the root', async () => {
    const repo = createRepo({ 'a.js': 'one\n' });
    const [base, head] = [repo.sha(), repo.commit({ 'a.js': 'two\n' })];
    const github = await startGitHub({ apiPath: '', graphqlPath: '/graphql' });
    const pull = github.addRepository('acme/shop', repo.dir).openPull({ base, head });
    expect(paths(await open({ github, pull }).fetchChange())).toEqual(['a.js']);
  });

  it('closes the repository that it was given', async () => {
    const scene = await diverged();
    const repository = await scratchRepository(cleanEnv);
    const forge = open(scene, undefined, { openRepository: async () => repository });
    await forge.fetchChange();
    expect(existsSync(repository.git.cwd)).toBe(true);
    await forge.close();
    expect(existsSync(repository.git.cwd)).toBe(false);
  });

  it.each([
    [{ contents: 'read' }, '"pull-requests: read"'],
    [{ pull_requests: 'write' }, '"contents: read"'],
  ])('names the permission that a token with %o lacks', async (permissions, named) => {
    const scene = await diverged();
    await expect(open(scene, scene.github.addToken({ permissions })).fetchChange()).rejects.toThrow(named);
  });
});
