import * as z from 'zod/mini';
import { type QuestionTrigger, readQuestion } from '../forges/github/questions.ts';
import { readTrigger, type Trigger } from '../forges/github/triggers.ts';
import type { PullRef } from '../forges/github/url.ts';

/** The delivery that asked for a task, and its pull request. Keys are made from the ids, which a rename keeps. */
export interface TaskSource {
  delivery: string;
  installationId: number;
  repositoryId: number;
  pull: PullRef;
}

interface FinalFailure {
  reason: string;
  failedAt: string;
}

/** A `pushed` review waits a few seconds for more pushes. */
export type ReviewTask = TaskSource & Trigger & { kind: 'review'; pushed?: boolean };
export type AnswerTask = TaskSource & QuestionTrigger & { kind: 'answer' };
/** A `/review` comment whose author has not been checked yet. */
export type CommandTask = TaskSource & Trigger & { kind: 'command' };
/** A reply or an `/ask` comment whose author has not been checked yet. */
export type QuestionTask = TaskSource & QuestionTrigger & { kind: 'question' };
export type CloseTask = TaskSource & { kind: 'close' };
/** Says on the pull request that the last attempt at `review` failed. */
export type NoticeTask = TaskSource & FinalFailure & { kind: 'notice'; review: ReviewTask };
/** Says under a question that the last attempt at its answer failed. */
export type AnswerNoticeTask = TaskSource & FinalFailure & QuestionTrigger & { kind: 'answer_notice' };

/** The data of a job. Jobs that an older release stored must still run, so a new field is always optional. */
export type Task = ReviewTask | AnswerTask | CommandTask | QuestionTask | CloseTask | NoticeTask | AnswerNoticeTask;

export const EVENTS = ['pull_request', 'issue_comment', 'pull_request_review_comment'];

const envelope = z.object({
  action: z.string(),
  installation: z.object({ id: z.int() }),
  repository: z.object({ id: z.int(), name: z.string(), owner: z.object({ login: z.string() }) }),
  pull_request: z.optional(z.object({ number: z.int() })),
});

/** What a delivery asks for, if anything. */
export function readTask(delivery: string, event: string, payload: unknown): Task | undefined {
  const { data } = envelope.safeParse(payload);
  if (!data || !EVENTS.includes(event)) return undefined;
  const { action, installation, repository, pull_request } = data;
  const source = { delivery, installationId: installation.id, repositoryId: repository.id };

  if (action === 'closed' && pull_request) {
    const pull = { owner: repository.owner.login, repo: repository.name, number: pull_request.number };
    return { kind: 'close', ...source, pull };
  }
  const trigger = readTrigger(event, payload);
  if (trigger?.command) return { kind: 'command', ...source, ...trigger };
  if (trigger) return { kind: 'review', ...source, ...trigger, pushed: action === 'synchronize' };
  const question = readQuestion(event, payload);
  return question && { kind: 'question', ...source, ...question };
}

/**
 * Whether `task` does all that `review` asks for. The review of a push replaces neither `/review` nor `/review full`.
 */
export const covers = (task: Task, review: ReviewTask): boolean =>
  task.kind === 'review' && (task.full || !review.full) && (!task.automatic || review.automatic);

/** The fields that every log line about a task carries. */
export const logFields = ({ delivery, installationId, kind, pull }: Task) => ({
  delivery,
  installation: installationId,
  pull: `${pull.owner}/${pull.repo}#${pull.number}`,
  task: kind,
});
