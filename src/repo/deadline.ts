import { runInNewContext } from 'node:vm';
import { UsageError } from '../core/errors.ts';

const MILLISECONDS = 2000;

/** Throws the message `tooSlow` if a pattern takes too long. The work runs as a script, since only that can be stopped. */
export function withDeadline<T>(work: () => T, tooSlow: string): T {
  try {
    return runInNewContext('work()', { work }, { timeout: MILLISECONDS });
  } catch {
    throw new UsageError(tooSlow);
  }
}
