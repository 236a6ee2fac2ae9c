import { setTimeout as sleep } from 'node:timers/promises';
import type { PgBoss } from 'pg-boss';
import type { Job } from './queue.ts';

/** A worker's hold on one attempt at a job. It is lost when the job is cancelled, or its lease lapses. */
export class Claim {
  readonly signal: AbortSignal;
  readonly #lost = new AbortController();
  readonly #boss: PgBoss;
  readonly #job: Job;

  constructor(boss: PgBoss, job: Job) {
    this.#boss = boss;
    this.#job = job;
    this.signal = AbortSignal.any([job.signal, this.#lost.signal]);
  }

  /**
   * Renews the lease, or throws if it is lost. While the database is away this waits: without an answer we may not go
   * on, and giving up would waste a review that has been paid for.
   */
  async confirm(): Promise<void> {
    for (;;) {
      this.signal.throwIfAborted();
      const renewed = await this.#boss.touch(this.#job.name, this.#job).catch(() => undefined);
      if (renewed?.affected) return;
      if (renewed) this.#lost.abort(new Error('The job is no longer ours.'));
      else await sleep(1000, undefined, { signal: this.signal });
    }
  }
}
