import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { fetchCommits } from '../../src/repo/remote.ts';
import { RepositoryCache } from '../../src/server/cache.ts';
import { cleanEnv, createRepo, tempDir } from '../support/repo.ts';

const KB = 1024;
const shop = { installationId: 1, repositoryId: 10 };
/** Git keeps each pack as it came, so the size of the packs is what was sent. */
const env = { ...cleanEnv, GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'fetch.unpackLimit', GIT_CONFIG_VALUE_0: '1' };

async function scene(mostBytes = 10_000 * KB) {
  const repo = createRepo({ 'large.bin': randomBytes(400 * KB), 'a.js': 'a\n' });
  const root = tempDir();
  const open = async () => {
    const cache = await RepositoryCache.open(root, mostBytes, env);
    onTestFinished(cache.close);
    return cache;
  };
  /** Fetches the head as a review would, and tells whether the copy had the first commit before. */
  const first = repo.sha();
  const visit = (cache, subject, meanwhile = (_git) => {}) =>
    cache.withRepository(subject, async (openRepository) => {
      const repository = await openRepository();
      const warm = (await repository.git.answer(['cat-file', '-t', first])) === 'commit';
      await fetchCommits(repository, { url: `file://${repo.dir}` }, [repo.sha()]);
      await meanwhile(repository.git);
      await repository.close();
      return warm;
    });
  return { repo, root, open, visit, cache: await open() };
}

test('a push fetches only what is new, also after a restart', async () => {
  const { repo, open, visit, cache } = await scene();
  expect(await visit(cache, shop)).toBe(false);
  cache.close();
  repo.commit({ 'a.js': 'b\n' });

  const warm = await visit(await open(), shop, async (git) => {
    expect(await git.text(['count-objects', '-v'])).toMatch(/^size-pack: 4\d\d$/m);
  });
  expect(warm).toBe(true);
});

test('installations share nothing, even of one repository', async () => {
  const { visit, cache } = await scene();
  await visit(cache, shop);
  expect(await visit(cache, { ...shop, installationId: 2 })).toBe(false);
  expect(await visit(cache, { ...shop, repositoryId: 1 })).toBe(false);
});

test('parallel jobs on one repository each get a copy', async () => {
  const { visit, cache } = await scene();
  await visit(cache, shop);
  const folders = new Set();
  const warm = await Promise.all([1, 2, 3].map(() => visit(cache, shop, (git) => folders.add(git.cwd))));
  expect(warm).toEqual([true, false, false]);
  expect(folders.size).toBe(3);
});

test('past the bound, the least recently used copy goes', async () => {
  const { root, visit, cache } = await scene(1100 * KB);
  for (const repositoryId of [1, 2, 1, 3]) await visit(cache, { ...shop, repositoryId });
  expect(readdirSync(join(root, '0/idle')).map((name) => name.slice(0, 3))).toEqual(['1-1', '1-3']);
  expect(readdirSync(join(root, '0/busy'))).toEqual([]);
});

test('a repository larger than the bound is reviewed, and not kept', async () => {
  const { root, visit, cache } = await scene(100 * KB);
  expect(await visit(cache, shop)).toBe(false);
  expect(readdirSync(join(root, '0/idle'))).toEqual([]);
});

test('a copy is not used again after a failure, or with a lock file in it', async () => {
  const { visit, cache } = await scene();
  await expect(visit(cache, shop, () => Promise.reject(new Error('bad object')))).rejects.toThrow('bad object');
  expect(await visit(cache, shop, (git) => writeFileSync(join(git.cwd, 'shallow.lock'), ''))).toBe(false);
  expect(await visit(cache, shop)).toBe(false);
  expect(await visit(cache, shop)).toBe(true);
});

test('a second process leaves the copies of the first alone, until the first is gone', async () => {
  const { open, visit, cache } = await scene();
  await visit(cache, shop, async (git) => {
    await open();
    expect(existsSync(git.cwd)).toBe(true);
    cache.close();
    await open();
    expect(existsSync(git.cwd)).toBe(false);
  });
});

test('the cache may be deleted under a running server', async () => {
  const { root, visit, cache } = await scene();
  await visit(cache, shop);
  rmSync(join(root, '0'), { recursive: true });
  expect(await visit(cache, shop)).toBe(false);
  expect(await visit(cache, shop)).toBe(true);
});
