import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { localForge } from '../../../src/forges/local/forge.ts';
import { cleanEnv, createRepo, numberedLines, tempDir } from '../../support/repo.ts';

const OLD = numberedLines(30);
const NEW = OLD.replace('value15 = 15', 'value15 = -1');

function scene() {
  const repo = createRepo({ 'src/a.js': OLD, 'gone.js': 'gone\n', 'other.js': 'other\n' });
  repo.commit({ 'src/a.js': NEW, 'gone.js': null, 'added.js': 'added\n' });
  return { repo, diff: Buffer.from(repo.git('diff', 'HEAD~')) };
}

function fetchChange(diff, dir) {
  const forge = localForge({ diff }, dir, cleanEnv);
  onTestFinished(() => forge.close());
  return forge.fetchChange();
}

test.each(['HEAD', 'HEAD~'])('with %s checked out, both versions can be read', async (commit) => {
  const { repo, diff } = scene();
  repo.git('checkout', '-q', commit);
  const { head, base, warnings } = await fetchChange(diff, repo.dir);
  expect([await base.read('src/a.js'), await head.read('src/a.js')]).toEqual([{ text: OLD }, { text: NEW }]);
  expect([...(await head.paths())]).toEqual(['added.js', 'other.js', 'src/a.js']);
  expect([...(await base.paths())]).toEqual(['gone.js', 'other.js', 'src/a.js']);
  const found = await head.search({ patterns: ['value15'], match: 'word', limit: 9 });
  expect(found.matches).toEqual([{ path: 'src/a.js', line: 15, text: 'const value15 = -1;' }]);
  expect(warnings).toEqual([]);
});

test('a file that is neither version is not passed off as one', async () => {
  const { repo, diff } = scene();
  repo.write({ 'src/a.js': 'something else\n' });
  const { head, warnings } = await fetchChange(diff, repo.dir);
  expect(await head.read('src/a.js')).toEqual({ problem: 'missing' });
  expect(warnings).toEqual([expect.stringContaining('does not match 1 file')]);
});

test('a diff made in a subfolder gets the paths of the repository', async () => {
  const { repo } = scene();
  const diff = Buffer.from(repo.git('diff', '--relative=src', 'HEAD~'));
  expect((await fetchChange(diff, join(repo.dir, 'src'))).files).toMatchObject([{ path: 'src/a.js' }]);
});

test('it needs no repository', async () => {
  const { files, head } = await fetchChange(scene().diff, tempDir());
  expect(files).toHaveLength(3);
  expect(await head.read('added.js')).toEqual({ text: 'added\n' });
});

test('a file that diff -r only names is not left out in silence', async () => {
  const diff = '--- old/a.js\n+++ new/a.js\n@@ -1 +1 @@\n-a\n+b\n';
  const warningsOf = async (text) => (await fetchChange(Buffer.from(text), tempDir())).warnings;
  expect(await warningsOf(`${diff}Only in new/src: b.js\n`)).toEqual([expect.stringMatching(/new\/src\/b\.js.*-ruN/)]);
  expect(await warningsOf(diff)).toEqual([]);
});
