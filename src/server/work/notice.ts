import { announceFailure } from '../../forges/github/triggers.ts';
import type { Job, Outcome, Queue } from '../queue/queue.ts';
import { covers, type NoticeTask, type ReviewTask } from '../task.ts';
import type { Attempt, Result } from './context.ts';

const INTERRUPTED = 'The server was interrupted, or ran out of time, on the last attempt.';

/** The notice takes its turn among the pull request's reviews, since they all write the same comment. */
export async function queueNotice({ data: review, sourceOutput, createdOn }: Job<ReviewTask>, queue: Queue) {
  const { reason = INTERRUPTED, posted } = (sourceOutput ?? {}) as Partial<Outcome>;
  // The review's own summary already says what failed.
  if (posted) return;
  const { delivery, installationId, repositoryId, pull } = review;
  const failedAt = createdOn.toISOString();
  await queue.add({ kind: 'notice', delivery, installationId, repositoryId, pull, review, reason, failedAt });
}

export async function notify(task: NoticeTask, { access, queue }: Attempt): Promise<Result> {
  const since = await queue.completedSince(task, task.failedAt);
  if (since.some((job) => job.output?.posted && covers(job.task, task.review))) return { outcome: 'superseded' };
  await announceFailure(access, task.pull, task.reason);
  return { outcome: 'posted' };
}
