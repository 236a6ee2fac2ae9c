import { grouped } from '../util/plural.ts';
import { UsageError } from './errors.ts';

const MB = 1024 * 1024;
const NEWLINE = 0x0a;

/** Set well above real use. Past one, a file is listed with the reason, or the whole change is refused. */
export const LIMITS = {
  changedFiles: 10_000,
  diffBytes: 64 * MB,
  diffLines: 1_000_000,
  fileBytes: 4 * MB,
  lineLength: 5_000,
  searchSeconds: 5,
} as const;

export function tooLarge(limit: 'changedFiles' | 'diffBytes' | 'diffLines'): UsageError {
  const most = {
    changedFiles: `${grouped(LIMITS.changedFiles)} files`,
    diffBytes: `${LIMITS.diffBytes / MB} MB of diff`,
    diffLines: `${grouped(LIMITS.diffLines)} lines of diff`,
  }[limit];
  return new UsageError(`The change has more than ${most}, which is past the limit. Review it in smaller parts.`);
}

/** Refuses a diff before it is parsed, since a short line takes far more memory than its bytes. */
export function checkDiffLines(diff: Buffer): void {
  for (let count = 0, at = diff.indexOf(NEWLINE); at >= 0; at = diff.indexOf(NEWLINE, at + 1)) {
    if (++count > LIMITS.diffLines) throw tooLarge('diffLines');
  }
}
