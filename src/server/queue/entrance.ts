import type { JobInsert, PgBoss } from 'pg-boss';
import { soon } from '../http.ts';
import { SCHEMA } from './engine.ts';

export type NewJob = JobInsert & { id: string; group: { id: string } };

interface Batch {
  jobs: Map<string, NewJob>;
  /** The ids that were new. */
  stored: Promise<string[]>;
}

/** The way into one lane. Jobs that come while a commit is under way share the next one, and its wait for the disk. */
export class Entrance {
  readonly #boss: PgBoss;
  readonly #lane: string;
  #gathering?: Batch;
  #underWay: Promise<unknown> = Promise.resolve();

  constructor(boss: PgBoss, lane: string) {
    this.#boss = boss;
    this.#lane = lane;
  }

  /** Resolves once the job is committed, with whether its id was new. */
  async store(job: NewJob): Promise<boolean> {
    this.#gathering ??= this.#gather();
    const { jobs, stored } = this.#gathering;
    const isFirst = !jobs.has(job.id);
    if (isFirst) jobs.set(job.id, job);
    return (await stored).includes(job.id) && isFirst;
  }

  #gather(): Batch {
    const jobs = new Map<string, NewJob>();
    const stored = this.#underWay.then(() => {
      this.#gathering = undefined;
      return this.#insert([...jobs.values()]);
    });
    // One dead connection must not hold up the batches behind it.
    this.#underWay = soon(stored).catch(() => {});
    return { jobs, stored };
  }

  /**
   * Groups take turns. Each priority is one round: a job goes one round behind its group's last or, if that has none
   * waiting, behind the round being served, which therefore always ends.
   */
  async #insert(jobs: NewJob[]): Promise<string[]> {
    const rounds = await this.#lastRounds([...new Set(jobs.map(({ group }) => group.id))]);
    const placed = jobs.map((job) => {
      const priority = (rounds.get(job.group.id) ?? 0) - 1;
      rounds.set(job.group.id, priority);
      return { ...job, priority };
    });
    const stored = (await this.#boss.insert(this.#lane, placed, { returnId: true })) ?? [];
    this.#wake(jobs.filter(({ id, startAfter }) => !startAfter && stored.includes(id)).length);
    return stored;
  }

  async #lastRounds(groups: string[]): Promise<Map<string, number | null>> {
    const waiting = `SELECT priority FROM ${SCHEMA}.job WHERE name = $1 AND state = 'created' AND NOT blocked`;
    const sql = `
      SELECT wanted, coalesce(
        (${waiting} AND group_id = wanted ORDER BY priority LIMIT 1),
        (${waiting} ORDER BY priority DESC LIMIT 1)) AS round
      FROM unnest($2::text[]) AS wanted`;
    const { rows } = await this.#boss.getDb().executeSql(sql, [this.#lane, groups]);
    return new Map(rows.map(({ wanted, round }) => [wanted, round]));
  }

  /** Saves idle workers of this process the wait for their next poll. */
  #wake(count: number): void {
    const idle = this.#boss.getWipData().filter((worker) => worker.name === this.#lane && worker.count === 0);
    for (const { id } of idle.slice(0, count)) this.#boss.notifyWorker(id);
  }
}
