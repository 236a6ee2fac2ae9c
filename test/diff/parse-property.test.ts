import fc from 'fast-check';
import parseDiff from 'parse-diff';
import { expect, test } from 'vitest';
import { linesOf } from '../../src/diff/lines.ts';
import { parseSavedDiff } from '../../src/diff/saved/parse.ts';
import { createRepo } from '../support/repo.ts';
import { openRepository } from '../support/review.ts';

const HEADER_LIKE = ['-- a/x', '++ b/x', '@@ -1 +1 @@', 'diff --git a/x b/x', '\\ No newline', 'index 1..2'];
const line = fc.oneof(fc.constantFrom('', ' ', '\tindented', 'é 日本', ...HEADER_LIKE), fc.nat(999).map(String));
const side = fc.constantFrom('both', 'both', 'both', 'both', 'both', 'both', 'old', 'new');
/** Each line is in one version or in both, and each version may lack its last line break or not exist. */
const file = fc.record({
  lines: fc.array(fc.tuple(side, line), { minLength: 1, maxLength: 60, size: 'max' }),
  old: fc.constantFrom('\n', '\n', '', null),
  new: fc.constantFrom('\n', '\n', '', null),
});

const versionOf = (files, version) =>
  Object.fromEntries(
    files.flatMap(({ lines, [version]: end }, index) => {
      const kept = lines.flatMap(([where, text]) => (where === 'both' || where === version ? text : []));
      return end === null ? [] : [[`file${index}.txt`, kept.join('\n') + end]];
    }),
  );

const ours = (files) =>
  files.map(({ path, hunks }) => [
    path,
    linesOf(hunks).map((each) => [each.kind !== 'added' && each.old, each.kind !== 'deleted' && each.new, each.text]),
  ]);

const theirs = (diff) =>
  parseDiff(diff).map(({ from, to, deleted, chunks }) => [
    deleted ? from : to,
    chunks
      .flatMap(({ changes }) => changes.filter(({ content }) => !content.startsWith('\\')))
      .map(({ type, ln, ln1 = ln, ln2 = ln, content }) => [
        type !== 'add' && ln1,
        type !== 'del' && ln2,
        content.slice(1),
      ]),
  ]);

test("our parsers and parse-diff agree on every line of git's diffs of 300 random files", async () => {
  const files = fc.sample(file, { numRuns: 300, seed: 13 });
  const repo = createRepo(versionOf(files, 'old'));
  const before = repo.sha();
  repo.git('rm', '-q', '*');
  const after = repo.commit(versionOf(files, 'new'));

  for (const context of [0, 1, 3]) {
    const diff = repo.git('diff', `--unified=${context}`, before, after);
    expect(ours((await parseSavedDiff(Buffer.from(diff))).files)).toEqual(theirs(diff));
  }
  const expected = theirs(repo.git('diff', before, after));
  expect(expected.flatMap(([, lines]) => lines).length).toBeGreaterThan(3000);
  expect(ours(await openRepository(repo).compare(before, after))).toEqual(expected);
});
