import { runInNewContext } from 'node:vm';
import { UsageError } from '../core/errors.ts';

const MILLISECONDS = 2000;

/** Runs matching that may backtrack for ever, and throws the message `tooSlow` if it does. Only a script can be interrupted. */
export function withDeadline<T>(work: () => T, tooSlow: string): T {
  try {
    return runInNewContext('work()', { work }, { timeout: MILLISECONDS });
  } catch {
    throw new UsageError(tooSlow);
  }
}
