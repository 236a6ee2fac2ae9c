import { createHash } from 'node:crypto';
import type { JobWithMetadata, PgBoss } from 'pg-boss';
import type { Settings } from '../settings.ts';
import type { Subject, Task } from '../task.ts';
import { SCHEMA } from './engine.ts';
import { Entrance, type NewJob } from './entrance.ts';

/**
 * - `reviews` runs one job at a time for each pull request. Whatever writes the summary comment goes through it.
 * - `triage` holds what must be checked with GitHub first, so that a stranger's comment never takes a review's place.
 * - `dead` is where pg-boss puts a review that has failed for good, even one whose worker died.
 */
export type Lane = 'reviews' | 'triage' | 'dead';

export type Job<T extends Task = Task> = JobWithMetadata<T>;

/** How an attempt ended. pg-boss stores it with the job. */
export interface Outcome {
  outcome: string;
  reason?: string;
  /** The job that a superseded one left its work to. */
  successor?: string;
  /** The attempt put its result on the pull request. */
  posted?: boolean;
}

export interface Backlog {
  waiting: number;
  retrying: number;
  active: number;
  ageSeconds: number;
}

interface Row {
  id: string;
  task: Task;
  state: Job['state'];
  createdOn: Date;
  output: Partial<Outcome> | null;
}

const LANES = { review: 'reviews', notice: 'reviews', command: 'triage', close: 'triage' } as const;
const LONGEST_RETRY_SECONDS = 900;
/** For jobs that cost no model call: enough to outlast hours of trouble at GitHub. */
const PATIENT_RETRIES = 30;
/** What a review may take beyond the model's time: mostly fetching. */
const SLACK_SECONDS = 1800;
/** pg-boss deletes a job that has waited this long, and says nothing. Its own default is two weeks. */
const LONGEST_WAIT_SECONDS = 365 * 86_400;
/** Spelled as a list, which lets PostgreSQL use pg-boss's index and pass over a week of finished jobs. */
const UNFINISHED = `state IN ('created', 'retry', 'active')`;

/**
 * Every delivery becomes a job of its own, named after it, and a job's task is never changed. So there is no update to
 * lose: bursts are merged by the worker, where an older job steps aside for a newer one.
 *
 * All writes go through pg-boss. The SQL here only reads.
 */
export class Queue {
  readonly #boss: PgBoss;
  readonly #entrances;
  readonly #settings: Settings;
  readonly #reviewSeconds: number;

  static async open(boss: PgBoss, settings: Settings, reviewSeconds: number): Promise<Queue> {
    await boss.createQueue('dead', { retryLimit: PATIENT_RETRIES, retryDelay: 10, heartbeatSeconds: 30 });
    await boss.createQueue('triage');
    // Of the policies with one active job a key, only this one never refuses a job or a retry.
    await boss.createQueue('reviews', { policy: 'singleton' });
    return new Queue(boss, settings, reviewSeconds);
  }

  private constructor(boss: PgBoss, settings: Settings, reviewSeconds: number) {
    this.#boss = boss;
    this.#entrances = { reviews: new Entrance(boss, 'reviews'), triage: new Entrance(boss, 'triage') };
    this.#settings = settings;
    this.#reviewSeconds = reviewSeconds;
  }

  /** Resolves once the job is committed. A delivery seen before adds nothing, but its job runs again if it failed. */
  async add(task: Task): Promise<'accepted' | 'revived' | 'duplicate'> {
    const id = jobId(task);
    if (await this.#entrances[LANES[task.kind]].store({ id, data: task, ...this.#policy(task) })) return 'accepted';
    return (await this.#revive(id)) ? 'revived' : 'duplicate';
  }

  /** A pull request's reviews and notices that are waiting or under way. */
  unfinished(subject: Subject): Promise<Row[]> {
    return this.#rows(`name = 'reviews' AND ${UNFINISHED} AND singleton_key = $1`, [pullKey(subject)]);
  }

  completedSince(subject: Subject, time: string): Promise<Row[]> {
    const where = `name = 'reviews' AND state = 'completed' AND singleton_key = $1 AND completed_on > $2::timestamptz`;
    return this.#rows(where, [pullKey(subject), time]);
  }

  /** A worker that has one of them loses its claim, and stops. */
  async cancel(rows: Row[]): Promise<void> {
    const ids = rows.map(({ id }) => id);
    if (ids.length > 0) await this.#boss.cancel('reviews', ids);
  }

  async backlog(): Promise<Backlog> {
    const { rows } = await this.#boss.getDb().executeSql(`
      SELECT count(*) FILTER (WHERE state = 'created')::int AS waiting,
             count(*) FILTER (WHERE state = 'retry')::int AS retrying,
             count(*) FILTER (WHERE state = 'active')::int AS active,
             greatest(0, extract(epoch FROM now() - min(start_after) FILTER (WHERE state < 'active')))::float
               AS "ageSeconds"
      FROM ${SCHEMA}.job WHERE ${UNFINISHED}`);
    return rows[0];
  }

  #policy(task: Task): Omit<NewJob, 'id'> {
    const { attempts, leaseSeconds, retrySeconds, settleSeconds } = this.#settings;
    const common = {
      singletonKey: pullKey(task),
      group: { id: String(task.installationId) },
      heartbeatSeconds: leaseSeconds,
      retentionSeconds: LONGEST_WAIT_SECONDS,
      retryLimit: PATIENT_RETRIES,
      retryDelay: retrySeconds,
      retryDelayMax: LONGEST_RETRY_SECONDS,
      retryBackoff: true,
    };
    if (task.kind !== 'review') return common;
    return {
      ...common,
      startAfter: task.pushed ? settleSeconds : 0,
      expireInSeconds: Math.min(Math.ceil(this.#reviewSeconds) + SLACK_SECONDS, 86_400),
      retryLimit: attempts - 1,
      deadLetter: 'dead',
    };
  }

  /** Gives one more attempt to the job that had the last word on a delivery, if it failed. */
  async #revive(id: string): Promise<boolean> {
    for (const lane of ['reviews', 'triage']) {
      const [job] = await this.#rows('name = $1 AND id = $2', [lane, id]);
      if (job?.state === 'failed') return (await this.#boss.retry(lane, id)).affected > 0;
      if (job?.output?.successor) return this.#revive(job.output.successor);
    }
    return false;
  }

  async #rows(where: string, values: unknown[]): Promise<Row[]> {
    const select = `SELECT id, data AS task, state, created_on AS "createdOn", output FROM ${SCHEMA}.job`;
    // Jobs that were committed together have one time, and only their priorities keep their order.
    const sql = `${select} WHERE ${where} ORDER BY created_on, priority DESC`;
    return (await this.#boss.getDb().executeSql(sql, values)).rows;
  }
}

const pullKey = ({ repositoryId, pull }: Subject): string => `${repositoryId}#${pull.number}`;

/** A UUID. A command and the review that it leads to have the same one, each in its own lane. */
function jobId(task: Task): string {
  const name = task.kind === 'notice' ? `${task.delivery} ${task.failedAt}` : task.delivery;
  const hex = createHash('sha256').update(name).digest('hex');
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5');
}
