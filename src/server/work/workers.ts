import type { JobResult, PgBoss, WorkOptions } from 'pg-boss';
import { messageOf, UsageError } from '../../core/errors.ts';
import { ClosedError, ReadOnlyError } from '../../core/forge.ts';
import type { Secrets } from '../../safety/secrets.ts';
import { clip, oneLine, visible } from '../../safety/text.ts';
import { type App, NoAccessError } from '../app.ts';
import type { Log } from '../log.ts';
import { leaseCheckSeconds } from '../queue/engine.ts';
import { Lease } from '../queue/lease.ts';
import type { Job, QueueName } from '../queue/queue.ts';
import type { ServerSettings } from '../settings.ts';
import { type AnswerTask, logFields, type ReviewTask, type Task } from '../task.ts';
import { answer } from './answer.ts';
import type { JobContext, Services, TaskResult } from './context.ts';
import { postAnswerNotice, postReviewNotice, queueNotice } from './notice.ts';
import { review } from './review.ts';
import { checkCommand, checkQuestion, dropClosed } from './triage.ts';

interface WorkerContext extends Services {
  boss: PgBoss;
  app: App;
  settings: ServerSettings;
  /** Returns a new copy of the server's secrets, to which a job adds its tokens. */
  secrets: () => Secrets;
  log: Log;
}

const TRIAGE_WORKERS = 3;

/** They run until pg-boss is stopped. */
export async function startWorkers(context: WorkerContext): Promise<void> {
  const { boss, queue, settings } = context;
  await startQueueWorkers('reviews', settings.workers, settings.workersPerInstallation, context);
  await startQueueWorkers('triage', TRIAGE_WORKERS, TRIAGE_WORKERS - 1, context);
  await boss.work(
    'dead',
    { includeMetadata: true, batchSize: 50, pollingIntervalSeconds: 1 },
    async (jobs: Job<ReviewTask | AnswerTask>[]) => {
      for (const job of jobs) await queueNotice(job, queue);
    },
  );
}

async function startQueueWorkers(
  name: QueueName,
  workers: number,
  perInstallation: number,
  context: WorkerContext,
): Promise<void> {
  const { boss, settings } = context;
  const options = {
    includeMetadata: true,
    perJobResults: true,
    pollingIntervalSeconds: 1,
    heartbeatRefreshSeconds: leaseCheckSeconds(settings),
    localConcurrency: workers,
    localGroupConcurrency: Math.min(perInstallation, workers),
  } as const satisfies WorkOptions;

  await boss.work(name, options, async (jobs: Job[]) => {
    // More jobs may be waiting, so a busy worker skips the pause before its next poll.
    for (const { id, count } of boss.getWipData()) if (count > 0) boss.notifyWorker(id);
    return Promise.all(jobs.map((job) => runJob(job, context)));
  });
}

async function runJob(job: Job, { boss, app, ...shared }: WorkerContext): Promise<JobResult> {
  const task = job.data;
  const log = shared.log.child({ ...logFields(task), attempt: job.retryCount + 1 });
  const secrets = shared.secrets();
  const lease = new Lease(boss, job);
  const github = app.access(task, job.retryCount > 0);
  const token = async () => {
    const minted = await github.token();
    secrets.add(minted);
    // Each request asks for the token, so a worker that has been replaced writes nothing more.
    await lease.confirm();
    return minted;
  };
  const previous = job.output ?? undefined;
  const context = {
    ...shared,
    jobId: job.id,
    previous,
    access: { ...github, token },
    secrets,
    signal: lease.signal,
    log,
  };

  const started = Date.now();
  const { next, ...output } = await perform(task, context).catch(resultOfError);
  output.reason &&= clip(oneLine(visible(secrets.mask(output.reason))), 1000);

  // pg-boss would not wait for a database that is restarting, and the job would be done again.
  const hasLease = await lease.renew().then(
    () => true,
    () => false,
  );
  const willRetry = next === 'retry' && job.retryCount < job.retryLimit;
  const outcome = !hasLease ? 'abandoned' : willRetry ? 'retrying' : output.outcome;
  shared.metrics.countJob(task.kind, outcome);
  log[hasLease && next ? 'warn' : 'info'](
    { outcome, reason: output.reason, seconds: (Date.now() - started) / 1000 },
    'job ended',
  );

  // pg-boss ignores this result if another worker has the job by now.
  if (!hasLease) throw lease.signal.reason;
  return { id: job.id, output, status: !next ? 'completed' : willRetry ? 'failed' : 'deadletter' };
}

function perform(task: Task, context: JobContext): Promise<TaskResult> {
  switch (task.kind) {
    case 'review':
      return review(task, context);
    case 'notice':
      return postReviewNotice(task, context);
    case 'answer':
      return answer(task, context);
    case 'answer_notice':
      return postAnswerNotice(task, context);
    case 'question':
      return checkQuestion(task, context);
    case 'command':
      return checkCommand(task, context);
    case 'close':
      return dropClosed(task, context);
  }
}

function resultOfError(error: unknown): TaskResult {
  const reason = messageOf(error);
  if (error instanceof ClosedError) return { outcome: 'closed' };
  const isPermanent = [UsageError, ReadOnlyError, NoAccessError].some((kind) => error instanceof kind);
  return { outcome: 'failed', reason, next: isPermanent ? 'give up' : 'retry' };
}
