import { mayAsk } from '../../forges/github/answer.ts';
import { PullApi } from '../../forges/github/pull.ts';
import { acceptTrigger } from '../../forges/github/triggers.ts';
import type { CloseTask, CommandTask, QuestionTask } from '../task.ts';
import type { JobContext, TaskResult } from './context.ts';

/** Turns `/review` into a review, if its author may ask for one. */
export async function checkCommand(task: CommandTask, { access, queue }: JobContext): Promise<TaskResult> {
  if (!(await acceptTrigger(access, task))) {
    return { outcome: 'refused', reason: `${task.command?.login} has no write access.` };
  }
  await queue.add({ ...task, kind: 'review' });
  return { outcome: 'accepted' };
}

/** Turns a question into an answer job, if its author may ask. */
export async function checkQuestion(task: QuestionTask, { access, queue }: JobContext): Promise<TaskResult> {
  if (!(await mayAsk(access, task))) {
    return { outcome: 'refused', reason: `${task.question.login} has no write access.` };
  }
  await queue.add({ ...task, kind: 'answer' });
  return { outcome: 'accepted' };
}

/**
 * Deliveries come out of order, so GitHub is asked whether the pull request is still closed. The jobs are listed
 * first, so a job that a later reopening adds is not cancelled.
 */
export async function dropClosed(task: CloseTask, { access, queue }: JobContext): Promise<TaskResult> {
  const jobs = await queue.unfinished(task);
  if (jobs.length > 0 && (await new PullApi(access, task.pull).read()).state === 'open') return { outcome: 'reopened' };
  await queue.cancel(jobs);
  return { outcome: 'closed' };
}
