import * as z from 'zod/mini';
import { readTrigger, type Trigger } from '../forges/github/triggers.ts';
import type { PullRef } from '../forges/github/url.ts';

/** Which delivery asked, and about what. Ids outlast renames, so they make the keys. */
export interface Subject {
  delivery: string;
  installationId: number;
  repositoryId: number;
  pull: PullRef;
}

/** `pushed` reviews wait a moment for more pushes. */
export type ReviewTask = Subject & Trigger & { kind: 'review'; pushed?: boolean };
/** A `/review` comment whose author has not been checked yet. */
export type CommandTask = Subject & Trigger & { kind: 'command' };
export type CloseTask = Subject & { kind: 'close' };
/** Tells the pull request that `review` failed for good. */
export type NoticeTask = Subject & { kind: 'notice'; review: ReviewTask; reason: string; failedAt: string };

/** What a job holds. It names no commit: a review reads the head when it starts. */
export type Task = ReviewTask | CommandTask | CloseTask | NoticeTask;

export const EVENTS = ['pull_request', 'issue_comment'];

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
  const origin = { delivery, installationId: installation.id, repositoryId: repository.id };

  if (action === 'closed' && pull_request) {
    const pull = { owner: repository.owner.login, repo: repository.name, number: pull_request.number };
    return { kind: 'close', ...origin, pull };
  }
  const trigger = readTrigger(event, payload);
  if (trigger?.command) return { kind: 'command', ...origin, ...trigger };
  return trigger && { kind: 'review', ...origin, ...trigger, pushed: action === 'synchronize' };
}

/** Whether `task` does all that `review` asks for: a push stands in for neither `/review` nor `/review full`. */
export const covers = (task: Task, review: ReviewTask): boolean =>
  task.kind === 'review' && (task.full || !review.full) && (!task.automatic || review.automatic);

/** The fields that every log line about a task carries. */
export const logFields = ({ delivery, installationId, kind, pull }: Task) => ({
  delivery,
  installation: installationId,
  pull: `${pull.owner}/${pull.repo}#${pull.number}`,
  task: kind,
});
