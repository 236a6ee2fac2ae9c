import type { JobInsert, PgBoss } from 'pg-boss';
import { withTimeout } from '../timers.ts';
import { SCHEMA } from './engine.ts';

export type NewJob = JobInsert & { id: string; group: { id: string } };

interface Batch {
  jobs: Map<string, NewJob>;
  /** The ids that were new. */
  stored: Promise<string[]>;
}

/** Adds jobs to one queue. Jobs that arrive during a commit go into the next commit together, with one disk flush. */
export class BatchInserter {
  readonly #boss: PgBoss;
  readonly #queueName: string;
  #nextBatch?: Batch;
  #currentCommit: Promise<unknown> = Promise.resolve();

  constructor(boss: PgBoss, queueName: string) {
    this.#boss = boss;
    this.#queueName = queueName;
  }

  /** Resolves once the job is committed, with whether its id was new. */
  async store(job: NewJob): Promise<boolean> {
    this.#nextBatch ??= this.#startBatch();
    const { jobs, stored } = this.#nextBatch;
    const isFirst = !jobs.has(job.id);
    if (isFirst) jobs.set(job.id, job);
    return (await stored).includes(job.id) && isFirst;
  }

  #startBatch(): Batch {
    const jobs = new Map<string, NewJob>();
    const stored = this.#currentCommit.then(() => {
      this.#nextBatch = undefined;
      return this.#insert([...jobs.values()]);
    });
    // One dead connection must not hold up the batches behind it.
    this.#currentCommit = withTimeout(stored).catch(() => {});
    return { jobs, stored };
  }

  /**
   * Installations (pg-boss's groups) take turns, and each priority is one round. A job joins the round after its
   * group's last waiting job. If the group has none, it joins the round after the current one, so the current round
   * always ends.
   */
  async #insert(jobs: NewJob[]): Promise<string[]> {
    const rounds = await this.#lastRounds([...new Set(jobs.map(({ group }) => group.id))]);
    const placed = jobs.map((job) => {
      const priority = (rounds.get(job.group.id) ?? 0) - 1;
      rounds.set(job.group.id, priority);
      return { ...job, priority };
    });
    const stored = (await this.#boss.insert(this.#queueName, placed, { returnId: true })) ?? [];
    this.#wakeWorkers(jobs.filter(({ id, startAfter }) => !startAfter && stored.includes(id)).length);
    return stored;
  }

  async #lastRounds(groups: string[]): Promise<Map<string, number | null>> {
    const waiting = `SELECT priority FROM ${SCHEMA}.job WHERE name = $1 AND state = 'created' AND NOT blocked`;
    const sql = `
      SELECT wanted, coalesce(
        (${waiting} AND group_id = wanted ORDER BY priority LIMIT 1),
        (${waiting} ORDER BY priority DESC LIMIT 1)) AS round
      FROM unnest($2::text[]) AS wanted`;
    const { rows } = await this.#boss.getDb().executeSql(sql, [this.#queueName, groups]);
    return new Map(rows.map(({ wanted, round }) => [wanted, round]));
  }

  /** Idle workers of this process then start at once, instead of at their next poll. */
  #wakeWorkers(count: number): void {
    const idle = this.#boss.getWipData().filter((worker) => worker.name === this.#queueName && worker.count === 0);
    for (const { id } of idle.slice(0, count)) this.#boss.notifyWorker(id);
  }
}
