import type { Report } from '../../core/report.ts';
import { githubForge } from '../../forges/github/forge.ts';
import { reviewChange } from '../../pipeline/review.ts';
import { covers, type ReviewTask } from '../task.ts';
import type { Attempt, Result } from './context.ts';

/** Reviews the pull request as it is now, unless a newer job is waiting to do so. */
export async function review(task: ReviewTask, attempt: Attempt): Promise<Result> {
  const { access, cache, log, metrics, model, options, previous, secrets, signal } = attempt;
  const successor = await findSuccessor(task, attempt);
  if (successor) return { outcome: 'superseded', successor };

  log.info('review started');
  const started = Date.now();
  const report = await cache.lend(task, (openRepository) =>
    reviewChange(githubForge(access, task.pull, { openRepository }), {
      model,
      options,
      secrets,
      signal,
      post: true,
      automatic: task.automatic,
      // What an earlier attempt posted has been paid for. Only the rest is owed.
      full: task.full && !previous?.posted,
      onProgress: (line) => log.debug(line),
    }),
  );
  metrics.countReview(report, (Date.now() - started) / 1000);
  return judge(report);
}

/** The successor is stored already, and has yet to read the head, so nothing is lost by leaving the work to it. */
async function findSuccessor(task: ReviewTask, { queue, jobId }: Attempt): Promise<string | undefined> {
  const jobs = await queue.unfinished(task);
  const newer = jobs.slice(jobs.findIndex(({ id }) => id === jobId) + 1);
  return newer.findLast((job) => job.state !== 'active' && covers(job.task, task))?.id;
}

/** Files that a budget left out are not tried again: that would multiply the budget. */
function judge({ outcome, summary, files, unpublished, url }: Report): Result {
  if (unpublished) {
    return { outcome: 'failed', reason: unpublished.reason, next: unpublished.readOnly ? 'give up' : 'retry' };
  }
  const posted = url !== undefined;
  const failed = files.find(({ status }) => status === 'failed');
  if (failed) return { outcome, posted, reason: failed.reason, next: 'retry' };
  if (outcome === 'failed') return { outcome, posted, reason: summary, next: 'give up' };
  return { outcome, posted, reason: outcome === 'skipped' ? summary : undefined };
}
