import { UsageError } from './errors.ts';

const MB = 1024 * 1024;

/** Set well above real use. Past one, a file is listed with the reason, or the whole change is refused. */
export const LIMITS = {
  changedFiles: 10_000,
  diffBytes: 64 * MB,
  fileBytes: 4 * MB,
  lineLength: 5_000,
  searchSeconds: 5,
} as const;

export function tooLarge(limit: 'changedFiles' | 'diffBytes'): UsageError {
  const most = limit === 'diffBytes' ? `${LIMITS.diffBytes / MB} MB of diff` : `${LIMITS.changedFiles} files`;
  return new UsageError(`The change has more than ${most}, which is past the limit. Review it in smaller parts.`);
}
