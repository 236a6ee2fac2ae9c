import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../core/errors.ts';
import type { Log } from './log.ts';

/** Runs `chore` now and then again after each pause, whether or not it fails. Gives the way to stop it. */
export function repeat(seconds: number, log: Log, chore: (signal: AbortSignal) => Promise<void>): () => void {
  const stop = new AbortController();
  const { signal } = stop;
  void (async () => {
    while (!signal.aborted) {
      await chore(signal).catch((error) => signal.aborted || log.warn({ error: messageOf(error) }, 'chore failed'));
      await sleep(seconds * 1000, undefined, { signal }).catch(() => {});
    }
  })();
  return () => stop.abort();
}
