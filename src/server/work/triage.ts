import { PullApi } from '../../forges/github/pull.ts';
import { acceptTrigger } from '../../forges/github/triggers.ts';
import type { CloseTask, CommandTask } from '../task.ts';
import type { Attempt, Result } from './context.ts';

/** Turns `/review` into a review, if its author may ask for one. */
export async function checkCommand(task: CommandTask, { access, queue }: Attempt): Promise<Result> {
  if (!(await acceptTrigger(access, task))) {
    return { outcome: 'refused', reason: `${task.command?.login} has no write access.` };
  }
  await queue.add({ ...task, kind: 'review' });
  return { outcome: 'accepted' };
}

/**
 * Deliveries come out of order, so GitHub is asked whether the pull request is still closed. The jobs are listed before
 * that: one that a later reopening adds is not among them.
 */
export async function dropClosed(task: CloseTask, { access, queue }: Attempt): Promise<Result> {
  const jobs = await queue.unfinished(task);
  if (jobs.length > 0 && (await new PullApi(access, task.pull).read()).state === 'open') return { outcome: 'reopened' };
  await queue.cancel(jobs);
  return { outcome: 'closed' };
}
