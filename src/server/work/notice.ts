import { announceAnswerFailure } from '../../forges/github/answer.ts';
import { announceFailure } from '../../forges/github/triggers.ts';
import type { Job, JobOutput, Queue } from '../queue/queue.ts';
import { type AnswerNoticeTask, type AnswerTask, covers, type NoticeTask, type ReviewTask } from '../task.ts';
import type { JobContext, TaskResult } from './context.ts';

const INTERRUPTED = 'The server was interrupted, or ran out of time, on the last attempt.';

/** The notice waits in line with the pull request's reviews and answers, because it writes the same comments. */
export async function queueNotice(job: Job<ReviewTask | AnswerTask>, queue: Queue): Promise<void> {
  const { reason = INTERRUPTED, posted } = (job.sourceOutput ?? {}) as Partial<JobOutput>;
  // The review's own summary already says what failed.
  if (posted) return;
  const task = job.data;
  const { delivery, installationId, repositoryId, pull } = task;
  const notice = { delivery, installationId, repositoryId, pull, reason, failedAt: job.createdOn.toISOString() };
  if (task.kind === 'answer') await queue.add({ kind: 'answer_notice', ...notice, question: task.question });
  else await queue.add({ kind: 'notice', ...notice, review: task });
}

export async function postReviewNotice(task: NoticeTask, { access, queue }: JobContext): Promise<TaskResult> {
  const since = await queue.completedSince(task, task.failedAt);
  if (since.some((job) => job.output?.posted && covers(job.task, task.review))) return { outcome: 'superseded' };
  await announceFailure(access, task.pull, task.reason);
  return { outcome: 'posted' };
}

export async function postAnswerNotice(task: AnswerNoticeTask, { access }: JobContext): Promise<TaskResult> {
  await announceAnswerFailure(access, task, task.reason);
  return { outcome: 'posted' };
}
