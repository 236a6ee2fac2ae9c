import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, ServiceError } from '../core/errors.ts';
import type { Log } from './log.ts';

/** GitHub gives up on a delivery after ten seconds. */
const TIMEOUT_SECONDS = 8;

/** Rejects if `work` takes longer than an HTTP response can wait. The work itself goes on. */
export function withTimeout<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timeOut = () => reject(new ServiceError(`There was no answer within ${TIMEOUT_SECONDS} seconds.`));
    const timer = setTimeout(timeOut, TIMEOUT_SECONDS * 1000);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Runs `work` now and again after each pause, whether or not it fails. Returns a function that stops it. */
export function repeat(seconds: number, log: Log, work: (signal: AbortSignal) => Promise<void>): () => void {
  const stop = new AbortController();
  const { signal } = stop;
  void (async () => {
    while (!signal.aborted) {
      await work(signal).catch((error) => {
        if (!signal.aborted) log.warn({ error: messageOf(error) }, 'periodic task failed');
      });
      await sleep(seconds * 1000, undefined, { signal }).catch(() => {});
    }
  })();
  return () => stop.abort();
}
