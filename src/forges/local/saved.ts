import type { Change } from '../../core/change.ts';
import type { FileDiff } from '../../core/diff.ts';
import type { Snapshot } from '../../core/snapshot.ts';
import { passageOf } from '../../diff/lines.ts';
import { parseSavedDiff } from '../../diff/saved/parse.ts';
import { describeCommits } from '../../repo/history.ts';
import { EMPTY_SNAPSHOT, overlay } from '../../repo/memory.ts';
import { splitLines } from '../../util/decode.ts';
import { plural } from '../../util/plural.ts';
import type { Checkout } from './checkout.ts';
import { pinWorkTree } from './uncommitted.ts';

type Version = 'old' | 'new';

/** A saved diff, laid over the work tree if there is one. The tree may be from before the change or from after it. */
export async function savedChange(diff: Buffer, checkout?: Checkout, ownFiles: string[] = []): Promise<Change> {
  const work = checkout?.root && checkout.repository.snapshot((await pinWorkTree(checkout, ownFiles)).tree);
  const below = work || EMPTY_SNAPSHOT;
  const paths = await below.paths();
  const find = (path: string) => [path, `${checkout?.prefix}/${path}`].find((each) => paths.has(each));
  const { files, messages, notShown } = await parseSavedDiff(diff, find);

  const texts = files.filter(({ content }) => content === 'text');
  const versions = await Promise.all(texts.map(async (file) => ({ file, ...(await versionsOf(file, below)) })));
  const layer = (version: Version) => {
    const gone = versions.flatMap(({ file }) => [file.path, file.oldPath].map((path) => [path, undefined] as const));
    const present = versions
      .filter(({ file }) => file.status !== (version === 'new' ? 'deleted' : 'added'))
      .map((each) => [version === 'new' ? each.file.path : each.file.oldPath, each[version]] as const);
    return overlay(below, new Map([...gone, ...present]));
  };

  const unmatched = versions.filter((each) => each.new === undefined).length;
  const warning = `The diff does not match ${plural(unmatched, 'file')} here, so the model saw only the hunks.`;
  const warnings = work && unmatched > 0 ? [warning] : [];
  if (notShown.length > 0) {
    warnings.push(
      `The diff names ${plural(notShown.length, 'file')} that it does not show, such as ${notShown[0]}. To review new and deleted files, save it with diff -ruN.`,
    );
  }
  if (files.length === 0) warnings.push('The diff is empty. Check that the command which wrote it succeeded.');
  return { ...describeCommits(messages), files, head: layer('new'), base: layer('old'), policy: below, warnings };
}

/** Both versions of a file, from whichever one is at hand. */
async function versionsOf(file: FileDiff, work: Snapshot): Promise<Partial<Record<Version, string>>> {
  if (file.status === 'added') return { old: '', new: applyHunks([], file, 'old') };
  if (file.status === 'deleted') return { old: applyHunks([], file, 'new'), new: '' };

  const [after, before] = await Promise.all([work.read(file.path), work.read(file.oldPath)]);
  const readings = [
    { text: after.text, version: 'new', other: 'old' },
    { text: before.text, version: 'old', other: 'new' },
  ] as const;
  // A change that only cuts a file's end matches the old version both ways, so the side with more to match goes first.
  const size = (version: Version) => file.hunks.reduce((sum, hunk) => sum + passageOf(hunk, version).lines.length, 0);
  for (const { text, version, other } of readings.toSorted((a, b) => size(b.version) - size(a.version))) {
    const applied = text === undefined ? undefined : applyHunks(splitLines(text), file, version);
    if (applied !== undefined) return { [version]: text, [other]: applied };
  }
  return {};
}

/** The other version, if `lines` are this one. Trailing spaces do not count: editors strip them from a diff. */
function applyHunks(lines: string[], { hunks }: FileDiff, version: Version): string | undefined {
  let result = lines;
  for (const hunk of hunks.toReversed()) {
    const { firstLine, lines: expected } = passageOf(hunk, version);
    if (!expected.every((text, index) => lines[firstLine - 1 + index]?.trimEnd() === text.trimEnd())) return undefined;
    const replacement = passageOf(hunk, version === 'old' ? 'new' : 'old').lines;
    result = result.slice(0, firstLine - 1).concat(replacement, result.slice(firstLine - 1 + expected.length));
  }
  return result.map((line) => `${line}\n`).join('');
}
