import { setTimeout as sleep } from 'node:timers/promises';
import type { PgBoss } from 'pg-boss';
import type { Job } from './queue.ts';

/** A lease that was renewed this recently cannot have expired, and each renewal is a write to the disk. */
const FRESH_MS = 1000;

/** A worker's exclusive right to run a job. It is lost when the job is cancelled, or when it is not renewed in time. */
export class Lease {
  readonly signal: AbortSignal;
  readonly #lost = new AbortController();
  readonly #boss: PgBoss;
  readonly #job: Job;
  #renewedAt = 0;

  constructor(boss: PgBoss, job: Job) {
    this.#boss = boss;
    this.#job = job;
    this.signal = AbortSignal.any([job.signal, this.#lost.signal]);
  }

  /** Like `renew`, but cheap enough to call before every request. */
  async confirm(): Promise<void> {
    this.signal.throwIfAborted();
    if (Math.abs(Date.now() - this.#renewedAt) > FRESH_MS) await this.renew();
  }

  /**
   * Renews the lease, or throws if it is lost. While the database is unreachable this waits: it is not safe to
   * continue, and giving up would waste a review that has been paid for.
   */
  async renew(): Promise<void> {
    for (;;) {
      this.signal.throwIfAborted();
      const askedAt = Date.now();
      const renewed = await this.#boss.touch(this.#job.name, this.#job).catch(() => undefined);
      if (renewed?.affected) {
        this.#renewedAt = askedAt;
        return;
      }
      if (renewed) this.#lost.abort(new Error('This worker has lost its lease on the job.'));
      else await sleep(1000, undefined, { signal: this.signal });
    }
  }
}
