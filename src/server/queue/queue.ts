import { createHash } from 'node:crypto';
import type { JobWithMetadata, PgBoss } from 'pg-boss';
import type { ServerSettings } from '../settings.ts';
import type { Task, TaskSource } from '../task.ts';
import { BatchInserter, type NewJob } from './batch-inserter.ts';
import { SCHEMA } from './engine.ts';

/**
 * - `reviews` runs one job at a time for each pull request. Every job that writes a comment goes through it.
 * - `triage` holds what must be checked with GitHub first, so that a stranger's comment never takes a review's place.
 * - `dead` is where pg-boss puts a review or an answer whose last attempt failed, even one whose worker died.
 */
export type QueueName = 'reviews' | 'triage' | 'dead';

export type Job<T extends Task = Task> = JobWithMetadata<T>;

/** How an attempt ended. pg-boss stores it with the job. */
export interface JobOutput {
  outcome: string;
  reason?: string;
  /** The newer job that replaces this one. */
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

interface StoredJob {
  id: string;
  task: Task;
  state: Job['state'];
  createdOn: Date;
  output: Partial<JobOutput> | null;
}

const QUEUE_NAMES = {
  review: 'reviews',
  answer: 'reviews',
  notice: 'reviews',
  answer_notice: 'reviews',
  command: 'triage',
  question: 'triage',
  close: 'triage',
} as const;
const LONGEST_RETRY_SECONDS = 900;
/** For jobs that cost no model call: enough for a GitHub outage of several hours. */
const CHEAP_JOB_RETRIES = 30;
/** The time that a job may take in addition to the model's, mostly for fetching. */
const EXTRA_SECONDS = 1800;
/** pg-boss deletes a job that has waited this long, and says nothing. Its own default is two weeks. */
const LONGEST_WAIT_SECONDS = 365 * 86_400;
/** Written as a list, so that PostgreSQL uses pg-boss's index and does not scan a week of finished jobs. */
const UNFINISHED = `state IN ('created', 'retry', 'active')`;

/**
 * Every delivery becomes a job of its own, named after it, and a job's task is never changed. So no update can be
 * lost. The worker merges a burst of pushes: it skips a review if a newer one is waiting.
 *
 * All writes go through pg-boss. The SQL here only reads.
 */
export class Queue {
  readonly #boss: PgBoss;
  readonly #inserters;
  readonly #settings: ServerSettings;
  readonly #reviewSeconds: number;

  static async open(boss: PgBoss, settings: ServerSettings, reviewSeconds: number): Promise<Queue> {
    await boss.createQueue('dead', { retryLimit: CHEAP_JOB_RETRIES, retryDelay: 10, heartbeatSeconds: 30 });
    await boss.createQueue('triage');
    // Of the policies with one active job a key, only this one never refuses a job or a retry.
    await boss.createQueue('reviews', { policy: 'singleton' });
    return new Queue(boss, settings, reviewSeconds);
  }

  private constructor(boss: PgBoss, settings: ServerSettings, reviewSeconds: number) {
    this.#boss = boss;
    this.#inserters = { reviews: new BatchInserter(boss, 'reviews'), triage: new BatchInserter(boss, 'triage') };
    this.#settings = settings;
    this.#reviewSeconds = reviewSeconds;
  }

  /** Resolves once the job is committed. A delivery seen before adds nothing, but its job runs again if it failed. */
  async add(task: Task): Promise<'accepted' | 'revived' | 'duplicate'> {
    const id = jobId(task);
    if (await this.#inserters[QUEUE_NAMES[task.kind]].store({ id, data: task, ...this.#jobOptions(task) }))
      return 'accepted';
    return (await this.#revive(id)) ? 'revived' : 'duplicate';
  }

  /** A pull request's reviews, answers and notices that are waiting or under way. */
  unfinished(source: TaskSource): Promise<StoredJob[]> {
    return this.#select(`name = 'reviews' AND ${UNFINISHED} AND singleton_key = $1`, [pullKey(source)]);
  }

  completedSince(source: TaskSource, time: string): Promise<StoredJob[]> {
    const where = `name = 'reviews' AND state = 'completed' AND singleton_key = $1 AND completed_on > $2::timestamptz`;
    return this.#select(where, [pullKey(source), time]);
  }

  /** A worker that has one of them loses its lease, and stops. */
  async cancel(jobs: StoredJob[]): Promise<void> {
    const ids = jobs.map(({ id }) => id);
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

  #jobOptions(task: Task): Omit<NewJob, 'id'> {
    const { attempts, leaseSeconds, retrySeconds, settleSeconds } = this.#settings;
    const common = {
      singletonKey: pullKey(task),
      group: { id: String(task.installationId) },
      heartbeatSeconds: leaseSeconds,
      retentionSeconds: LONGEST_WAIT_SECONDS,
      retryLimit: CHEAP_JOB_RETRIES,
      retryDelay: retrySeconds,
      retryDelayMax: LONGEST_RETRY_SECONDS,
      retryBackoff: true,
    };
    if (task.kind !== 'review' && task.kind !== 'answer') return common;
    return {
      ...common,
      startAfter: task.kind === 'review' && task.pushed ? settleSeconds : 0,
      expireInSeconds: Math.min(Math.ceil(this.#reviewSeconds) + EXTRA_SECONDS, 86_400),
      retryLimit: attempts - 1,
      deadLetter: 'dead',
    };
  }

  /** Gives one more attempt to a delivery's job, or to the job that replaced it, if that job failed. */
  async #revive(id: string): Promise<boolean> {
    for (const name of ['reviews', 'triage']) {
      const [job] = await this.#select('name = $1 AND id = $2', [name, id]);
      if (job?.state === 'failed') return (await this.#boss.retry(name, id)).affected > 0;
      if (job?.output?.successor) return this.#revive(job.output.successor);
    }
    return false;
  }

  async #select(where: string, values: unknown[]): Promise<StoredJob[]> {
    const select = `SELECT id, data AS task, state, created_on AS "createdOn", output FROM ${SCHEMA}.job`;
    // Jobs that were committed together have one time, and only their priorities keep their order.
    const sql = `${select} WHERE ${where} ORDER BY created_on, priority DESC`;
    return (await this.#boss.getDb().executeSql(sql, values)).rows;
  }
}

const pullKey = ({ repositoryId, pull }: TaskSource): string => `${repositoryId}#${pull.number}`;

/** A UUID. A triage job and the job that it leads to have the same one, each in its own queue. */
function jobId(task: Task): string {
  const name = 'failedAt' in task ? `${task.delivery} ${task.failedAt}` : task.delivery;
  const hex = createHash('sha256').update(name).digest('hex');
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5');
}
