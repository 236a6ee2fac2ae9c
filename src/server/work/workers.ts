import type { JobResult, PgBoss, WorkOptions } from 'pg-boss';
import { messageOf, UsageError } from '../../core/errors.ts';
import { ClosedError, ReadOnlyError } from '../../core/forge.ts';
import type { Secrets } from '../../safety/secrets.ts';
import { clip, oneLine, visible } from '../../safety/text.ts';
import { type App, NoAccessError } from '../app.ts';
import type { Log } from '../log.ts';
import { Claim } from '../queue/claim.ts';
import { watchSeconds } from '../queue/engine.ts';
import type { Job, Lane } from '../queue/queue.ts';
import type { Settings } from '../settings.ts';
import { logFields, type ReviewTask, type Task } from '../task.ts';
import type { Attempt, Result, Services } from './context.ts';
import { notify, queueNotice } from './notice.ts';
import { review } from './review.ts';
import { checkCommand, dropClosed } from './triage.ts';

interface Crew extends Services {
  boss: PgBoss;
  app: App;
  settings: Settings;
  /** The server's own, afresh for each job to add its tokens to. */
  secrets: () => Secrets;
  log: Log;
}

const TRIAGE_WORKERS = 3;

/** They run until pg-boss is stopped. */
export async function startWorkers(crew: Crew): Promise<void> {
  const { boss, queue, settings } = crew;
  await staff('reviews', settings.workers, settings.workersPerInstallation, crew);
  await staff('triage', TRIAGE_WORKERS, TRIAGE_WORKERS - 1, crew);
  await boss.work(
    'dead',
    { includeMetadata: true, batchSize: 50, pollingIntervalSeconds: 1 },
    async (jobs: Job<ReviewTask>[]) => {
      for (const job of jobs) await queueNotice(job, queue);
    },
  );
}

async function staff(lane: Lane, workers: number, perInstallation: number, crew: Crew): Promise<void> {
  const { boss, settings } = crew;
  const options = {
    includeMetadata: true,
    perJobResults: true,
    pollingIntervalSeconds: 1,
    heartbeatRefreshSeconds: watchSeconds(settings),
    localConcurrency: workers,
    localGroupConcurrency: Math.min(perInstallation, workers),
  } as const satisfies WorkOptions;

  await boss.work(lane, options, async (jobs: Job[]) => {
    // Where there was one job there may be more: a busy worker skips the pause before its next poll.
    for (const { id, count } of boss.getWipData()) if (count > 0) boss.notifyWorker(id);
    return Promise.all(jobs.map((job) => attempt(job, crew)));
  });
}

async function attempt(job: Job, { boss, app, ...crew }: Crew): Promise<JobResult> {
  const task = job.data;
  const log = crew.log.child({ ...logFields(task), attempt: job.retryCount + 1 });
  const secrets = crew.secrets();
  const claim = new Claim(boss, job);
  const github = app.access(task, job.retryCount > 0);
  const token = async () => {
    const minted = await github.token();
    secrets.add(minted);
    // Each request asks for the token, so a worker that has been replaced writes nothing more.
    await claim.confirm();
    return minted;
  };
  const previous = job.output ?? undefined;
  const context = {
    ...crew,
    jobId: job.id,
    previous,
    access: { ...github, token },
    secrets,
    signal: claim.signal,
    log,
  };

  const started = Date.now();
  const { next, ...output } = await perform(task, context).catch(failure);
  output.reason &&= clip(oneLine(visible(secrets.mask(output.reason))), 1000);

  // pg-boss would not wait for a database that is restarting, and the job would be done again.
  const held = await claim.renew().then(
    () => true,
    () => false,
  );
  const willRetry = next === 'retry' && job.retryCount < job.retryLimit;
  const outcome = !held ? 'abandoned' : willRetry ? 'retrying' : output.outcome;
  crew.metrics.countJob(task.kind, outcome);
  log[held && next ? 'warn' : 'info'](
    { outcome, reason: output.reason, seconds: (Date.now() - started) / 1000 },
    'job ended',
  );

  // pg-boss ignores this answer if another worker has the job by now.
  if (!held) throw claim.signal.reason;
  return { id: job.id, output, status: !next ? 'completed' : willRetry ? 'failed' : 'deadletter' };
}

function perform(task: Task, attempt: Attempt): Promise<Result> {
  switch (task.kind) {
    case 'review':
      return review(task, attempt);
    case 'notice':
      return notify(task, attempt);
    case 'command':
      return checkCommand(task, attempt);
    case 'close':
      return dropClosed(task, attempt);
  }
}

function failure(error: unknown): Result {
  const reason = messageOf(error);
  if (error instanceof ClosedError) return { outcome: 'closed' };
  const hopeless = [UsageError, ReadOnlyError, NoAccessError].some((kind) => error instanceof kind);
  return { outcome: 'failed', reason, next: hopeless ? 'give up' : 'retry' };
}
