import type { Report } from '../../core/report.ts';
import { githubForge } from '../../forges/github/forge.ts';
import { reviewChange } from '../../pipeline/review.ts';
import { covers, type ReviewTask, type Task } from '../task.ts';
import type { JobContext, TaskResult } from './context.ts';

/** Reviews the pull request as it is now, unless a newer job is waiting to do so. */
export async function review(task: ReviewTask, context: JobContext): Promise<TaskResult> {
  const { access, cache, log, metrics, model, options, previous, secrets, signal } = context;
  const successor = await findSuccessor(task, context);
  if (successor) return { outcome: 'superseded', successor };

  log.info('review started');
  const started = Date.now();
  const report = await cache.withRepository(task, (openRepository) =>
    reviewChange(githubForge(access, task.pull, { openRepository, expectedHead: task.head }), {
      model,
      options,
      secrets,
      signal,
      post: true,
      automatic: task.automatic,
      // If an earlier attempt posted a part of the review, only the remaining files are reviewed.
      full: task.full && !previous?.posted,
      onProgress: (line) => log.debug(line),
    }),
  );
  metrics.countReview(report, (Date.now() - started) / 1000);
  return resultOf(report);
}

/** A newer job that is stored but has not read the head yet, so that this job's work can be left to it. */
async function findSuccessor(task: ReviewTask, { queue, jobId }: JobContext): Promise<string | undefined> {
  const jobs = await queue.unfinished(task);
  const newer = jobs.slice(jobs.findIndex(({ id }) => id === jobId) + 1);
  // A `/review` names no commit, so it would not wait for a push that GitHub's API does not show yet.
  const waitsForPush = (other: Task) => !(task.pushed && task.head) || 'head' in other;
  return newer.findLast((job) => job.state !== 'active' && covers(job.task, task) && waitsForPush(job.task))?.id;
}

/** Files that a budget left out are not tried again: that would multiply the budget. */
function resultOf({ outcome, summary, files, unpublished, url }: Report): TaskResult {
  if (unpublished) {
    return { outcome: 'failed', reason: unpublished.reason, next: unpublished.readOnly ? 'give up' : 'retry' };
  }
  const posted = url !== undefined;
  const failed = files.find(({ status }) => status === 'failed');
  if (failed) return { outcome, posted, reason: failed.reason, next: 'retry' };
  if (outcome === 'failed') return { outcome, posted, reason: summary, next: 'give up' };
  return { outcome, posted, reason: outcome === 'skipped' ? summary : undefined };
}
