import { setTimeout as sleep } from 'node:timers/promises';
import type { PgBoss } from 'pg-boss';
import type { Job } from './queue.ts';

/** A lease that was renewed this recently cannot have lapsed, and each renewal is a write to the disk. */
const FRESH_MS = 1000;

/** A worker's hold on one attempt at a job. It is lost when the job is cancelled, or its lease lapses. */
export class Claim {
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

  /** As `renew`, but cheap enough to ask before every request. */
  async confirm(): Promise<void> {
    this.signal.throwIfAborted();
    if (Math.abs(Date.now() - this.#renewedAt) > FRESH_MS) await this.renew();
  }

  /**
   * Renews the lease, or throws if it is lost. While the database is away this waits: without an answer we may not go
   * on, and giving up would waste a review that has been paid for.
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
      if (renewed) this.#lost.abort(new Error('The job is no longer ours.'));
      else await sleep(1000, undefined, { signal: this.signal });
    }
  }
}
