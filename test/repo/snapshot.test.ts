import { describe, expect, test } from 'vitest';
import { UsageError } from '../../src/core/errors.ts';
import { LIMITS } from '../../src/core/limits.ts';
import { EMPTY_SNAPSHOT, overlay } from '../../src/repo/memory.ts';
import { createRepo, numberedLines } from '../support/repo.ts';
import { openRepository } from '../support/review.ts';

function inGit(files) {
  const repo = createRepo(files);
  return openRepository(repo).snapshot(repo.sha());
}
const inMemory = (files) => overlay(EMPTY_SNAPSHOT, new Map(Object.entries(files)));

async function search(snapshot, pattern, query = {}) {
  const { matches, truncated } = await snapshot.search({ patterns: [pattern], match: 'text', limit: 10, ...query });
  return [...matches.map(({ path, line, text }) => `${path}:${line}:${text}`), ...(truncated ? ['…'] : [])];
}

describe.each([
  ['in git', inGit],
  ['in memory', inMemory],
])('a tree %s', (_, open) => {
  const FILES = { 'a.js': 'sum(a.b);\r\nsummary(axb);\r\n', 'é *.js': '-e --help\nsum = "é";' };

  test('is searched for text, words and patterns', async () => {
    const tree = open(FILES);
    expect(await search(tree, 'a.b')).toEqual(['a.js:1:sum(a.b);']);
    expect(await search(tree, 'sum', { match: 'word' })).toEqual(['a.js:1:sum(a.b);', 'é *.js:2:sum = "é";']);
    expect(await search(tree, 'y\\(\\w+\\)', { match: 'regex' })).toEqual(['a.js:2:summary(axb);']);
    expect(await search(tree, '-e --help')).toEqual(['é *.js:1:-e --help']);
    expect(await search(tree, 'sum', { include: (path) => path !== 'a.js' })).toEqual(['é *.js:2:sum = "é";']);
    expect(await search(tree, 'sum', { limit: 1 })).toEqual(['a.js:1:sum(a.b);', '…']);
  });

  test.each(['(', '^(a|aa)+(?!a)\\1b$'])('refuses the pattern %s', async (pattern) => {
    const tree = open({ 'a.txt': `${'a'.repeat(200)}!b\n` });
    await expect(search(tree, pattern, { match: 'regex' })).rejects.toThrow(UsageError);
  });
});

test('reads at once each get their own file, whatever is between them', async () => {
  const texts = Array.from({ length: 40 }, (_, index) => [`${index}.js`, numberedLines(index * 150, `v${index}_`)]);
  const tree = inGit({ ...Object.fromEntries(texts), big: 'x'.repeat(LIMITS.fileBytes + 1), bin: 'a\0b' });
  const odd = [
    ['big', { problem: 'oversized' }],
    ['bin', { problem: 'binary' }],
    ['none', { problem: 'missing' }],
  ];
  const wanted = texts.map(([path, text]) => [path, { text }]).toSpliced(20, 0, ...odd);
  expect(await Promise.all(wanted.map(([path]) => tree.read(path)))).toEqual(wanted.map(([, content]) => content));
});

test('a snapshot does not follow later commits or edits', async () => {
  const repo = createRepo({ 'a.js': 'old\n' });
  const tree = openRepository(repo).snapshot(repo.sha());
  repo.commit({ 'a.js': 'new\n', 'b.js': 'new\n' });
  expect([await tree.read('a.js'), [...(await tree.paths())]]).toEqual([{ text: 'old\n' }, ['a.js']]);
  expect(await search(tree, 'new')).toEqual([]);
});

test('a search of more files than a command line holds keeps to those that were asked for', async () => {
  const tree = inGit(Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`d/${n}.js`, n % 100 ? 'no' : 'hit'])));
  const include = (path) => path !== 'd/100.js';
  expect(await search(tree, 'hit', { include })).toEqual(['d/0.js:1:hit', 'd/200.js:1:hit']);
});

test('a huge line and a binary file do not crowd out other matches', async () => {
  const tree = inGit({ 'a.bin': 'hit\0\x01', 'b.json': 'hit'.repeat(3_000_000), 'c.js': 'hit\n' });
  const found = await search(tree, 'hit');
  expect(found.map((line) => line.slice(0, 10))).toEqual(['b.json:1:h', 'c.js:1:hit']);
  expect(found[0].length).toBeLessThanOrEqual(2 * LIMITS.lineLength);
});

test('an overlay replaces, adds and removes files', async () => {
  const below = inGit({ kept: 'x kept', changed: 'x old', gone: 'x gone' });
  const tree = overlay(below, new Map(Object.entries({ changed: 'x new', added: 'x added', gone: undefined })));
  expect([...(await tree.paths())]).toEqual(['added', 'changed', 'kept']);
  expect(await tree.read('gone')).toEqual({ problem: 'missing' });
  expect((await search(tree, 'x')).sort()).toEqual(['added:1:x added', 'changed:1:x new', 'kept:1:x kept']);
});
