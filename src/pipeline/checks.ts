import type { Change } from '../core/change.ts';
import type { FileDiff } from '../core/diff.ts';
import type { Finding } from '../core/finding.ts';
import { linesOf } from '../diff/lines.ts';
import { checkFile, needsCheck } from '../findings/checks.ts';
import type { Secrets } from '../safety/secrets.ts';
import { splitLines } from '../util/decode.ts';
import { lazy, memoized } from '../util/lazy.ts';
import { isBulkSkip } from './selection.ts';
import { IGNORED } from './skips.ts';

/** The findings that need no model. `change` is not yet masked. */
export async function checkChange(change: Change, skips: Map<string, string>, secrets: Secrets): Promise<Finding[]> {
  // A value that is deleted in one file and added in another has only moved.
  const deleted = lazy(() =>
    linesOf(change.files.flatMap(({ hunks }) => hunks))
      .flatMap(({ kind, text }) => (kind === 'deleted' ? text : []))
      .join('\n'),
  );

  async function check(file: FileDiff): Promise<Finding[]> {
    const skip = skips.get(file.path);
    const reviewable = !skip || isBulkSkip(skip);
    // Most files raise no suspicion, and then their two versions need not be read.
    if (!needsCheck(file, secrets)) return [];
    const [before, after] = await Promise.all([change.base.read(file.oldPath), change.head.read(file.path)]);
    return checkFile(file, secrets, reviewable, {
      head: linesMatching(file, after.text),
      heldBefore: memoized((value) => before.text?.includes(value) || deleted().includes(value)),
    });
  }

  const findings = await Promise.all(change.files.filter(({ path }) => skips.get(path) !== IGNORED).map(check));
  return findings.flat();
}

/** Nothing if the diff is from another version of the file, as a saved diff can be. */
function linesMatching({ hunks }: FileDiff, text = ''): string[] | undefined {
  const lines = splitLines(text);
  return linesOf(hunks).every((line) => line.kind === 'deleted' || lines[line.new - 1] === line.text)
    ? lines
    : undefined;
}
