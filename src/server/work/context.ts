import type { Options } from '../../config/options.ts';
import type { GitHubAccess } from '../../forges/github/access.ts';
import type { Model } from '../../models/model.ts';
import type { Secrets } from '../../safety/secrets.ts';
import type { RepositoryCache } from '../cache.ts';
import type { Log } from '../log.ts';
import type { Metrics } from '../metrics.ts';
import type { JobOutput, Queue } from '../queue/queue.ts';

/** What all the jobs of a process share. */
export interface Services {
  queue: Queue;
  cache: RepositoryCache;
  model: Model;
  options: Options;
  metrics: Metrics;
}

/** What one attempt at a job works with. */
export interface JobContext extends Services {
  jobId: string;
  /** How the previous attempt ended. It is empty if that attempt was interrupted. */
  previous?: Partial<JobOutput>;
  /** Refuses to make a request once the job's lease is lost. */
  access: GitHubAccess;
  /** Each token that `access` uses is added to it. */
  secrets: Secrets;
  signal: AbortSignal;
  log: Log;
}

/** `next` is absent when the job is done. */
export type TaskResult = JobOutput & { next?: 'retry' | 'give up' };
