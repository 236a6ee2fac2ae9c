import type { Options } from '../../config/options.ts';
import type { GitHubAccess } from '../../forges/github/access.ts';
import type { Model } from '../../models/model.ts';
import type { Secrets } from '../../safety/secrets.ts';
import type { RepositoryCache } from '../cache.ts';
import type { Log } from '../log.ts';
import type { Metrics } from '../metrics.ts';
import type { Outcome, Queue } from '../queue/queue.ts';

/** What all the jobs of a process share. */
export interface Services {
  queue: Queue;
  cache: RepositoryCache;
  model: Model;
  options: Options;
  metrics: Metrics;
}

/** What one attempt at a job works with. */
export interface Attempt extends Services {
  jobId: string;
  /** How the attempt before this one ended, if there was one and it lived to say. */
  previous?: Partial<Outcome>;
  /** Refuses to make a request once the claim on the job is lost. */
  access: GitHubAccess;
  /** Learns each token that `access` uses. */
  secrets: Secrets;
  signal: AbortSignal;
  log: Log;
}

/** `next` is absent when the job is done. */
export type Result = Outcome & { next?: 'retry' | 'give up' };
