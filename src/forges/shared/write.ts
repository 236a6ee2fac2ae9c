import { setTimeout as sleep } from 'node:timers/promises';
import { isUncertain } from './errors.ts';

/** Gives a forge the time to finish a write that it did not confirm. */
export const waitForWrite = (): Promise<void> => sleep(1500);

/**
 * Writes once, even if the answer is lost. After a failure that leaves it in doubt, `find` looks for what was written.
 * Only if that is not there is the write tried a second time.
 */
export async function writeThenCheck<T>(
  write: () => Promise<T>,
  find: () => Promise<T | undefined>,
  isInDoubt: (error: unknown) => boolean = isUncertain,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await write();
    } catch (error) {
      if (!isInDoubt(error)) throw error;
      await waitForWrite();
      const written = await find();
      if (written !== undefined) return written;
      if (attempt === 2) throw error;
    }
  }
}
