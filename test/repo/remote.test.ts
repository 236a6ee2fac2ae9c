import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { fetchCommits, findMergeBase } from '../../src/repo/remote.ts';
import { bareRepository, scratchRepository } from '../../src/repo/repository.ts';
import { cleanEnv, createRepo, tempDir } from '../support/repo.ts';

async function openScratch(env = {}) {
  const repository = await scratchRepository({ ...cleanEnv, ...env });
  onTestFinished(() => repository.close());
  return repository;
}
const remoteOf = ({ dir }) => ({ url: `file://${dir}` });

test.each([
  ['sha1', 'sha256', 'id'],
  ['sha256', 'sha1', 'id'],
  ['sha256', 'sha1', 'ref'],
  ['sha256', 'sha256', 'id'],
])("a %s server is fetched from when the user's default is %s, by %s", async (format, usual, by) => {
  const origin = createRepo({ 'a.js': 'a\n' }, tempDir(), [`--object-format=${format}`]);
  const settings = join(tempDir(), 'gitconfig');
  writeFileSync(settings, `[init]\ndefaultObjectFormat = ${usual}\n`);
  const repository = await openScratch({ GIT_DEFAULT_HASH: usual, GIT_CONFIG_GLOBAL: settings });
  await fetchCommits(repository, remoteOf(origin), [by === 'id' ? origin.sha() : 'refs/heads/main']);
  expect(await repository.snapshot(origin.sha()).read('a.js')).toEqual({ text: 'a\n' });
});

test('a kept SHA-256 repository opens again, and is not converted once it holds objects', async () => {
  const [origin, folder] = [createRepo({ 'a.js': 'a\n' }, tempDir(), ['--object-format=sha256']), tempDir()];
  await fetchCommits(await bareRepository(folder, cleanEnv), remoteOf(origin), [origin.sha()]);

  const repository = await bareRepository(folder, { ...cleanEnv, GIT_DEFAULT_HASH: 'sha1' });
  onTestFinished(() => repository.close());
  const other = createRepo({ 'b.js': 'b\n' });
  await expect(fetchCommits(repository, remoteOf(other), [other.sha()])).rejects.toThrow('Could not fetch');
  expect(await repository.snapshot(origin.sha()).read('a.js')).toEqual({ text: 'a\n' });
});

test.each([
  [60, [50, 1000]],
  [3, [50]],
])('the merge base is right when it lies %i commits back and an older ancestor is near', async (distance, expected) => {
  const origin = createRepo({ 'a.js': 'a\n' });
  const commitOn = (message, ...parents) =>
    origin.git('commit-tree', 'HEAD^{tree}', '-m', message, ...parents.flatMap((id) => ['-p', id])).trim();
  const base = commitOn('The base', origin.sha());
  let main = base;
  for (let count = 0; count < distance; count++) main = commitOn('Later', main);
  const tips = [commitOn('Merge an old branch', main, commitOn('Old', origin.sha())), commitOn('Topic', base)];

  const [repository, depths] = [await openScratch(), []];
  const found = await findMergeBase(repository, tips, (depth) => {
    depths.push(depth);
    return fetchCommits(repository, remoteOf(origin), tips, depth);
  });
  expect([found, depths]).toEqual([base, expected]);
});
