import * as z from 'zod/mini';
import type { GitHubAccess } from './access.ts';
import { PullApi } from './pull.ts';
import { noteFailure } from './summary.ts';
import type { PullRef } from './url.ts';

/** A reason to review. It is plain data, so a queue can hold it. */
export interface Trigger {
  pull: PullRef;
  /** As in `Run`. */
  automatic: boolean;
  full: boolean;
  /** The `/review` comment. Its author is not checked until `acceptTrigger`. */
  command?: { commentId: number; login: string };
}

const ACTIONS = ['opened', 'reopened', 'synchronize', 'ready_for_review', 'unlabeled'];
const COMMAND = /^\/review(?:[ \t]+(full))?[ \t]*(?:\r?\n|$)/i;

const subject = z.object({ number: z.number(), state: z.optional(z.string()), pull_request: z.optional(z.unknown()) });
const event = z.object({
  action: z.optional(z.string()),
  repository: z.object({ name: z.string(), owner: z.object({ login: z.string() }) }),
  pull_request: z.optional(subject),
  issue: z.optional(subject),
  changes: z.optional(z.object({ base: z.optional(z.unknown()) })),
  comment: z.optional(
    z.object({ id: z.number(), body: z.string(), user: z.object({ login: z.string(), type: z.optional(z.string()) }) }),
  ),
});

/** What a webhook or workflow event asks for, if anything. It makes no request. */
export function readTrigger(name: string, payload: unknown): Trigger | undefined {
  const { data } = event.safeParse(payload);
  const target = data?.pull_request ?? data?.issue;
  if (!data || !target || target.state === 'closed') return undefined;
  const { action = '', repository, changes, comment } = data;
  const pull = { owner: repository.owner.login, repo: repository.name, number: target.number };

  if (name === 'pull_request' || name === 'pull_request_target') {
    const retargeted = action === 'edited' && changes?.base;
    return ACTIONS.includes(action) || retargeted ? { pull, automatic: true, full: false } : undefined;
  }
  if (name !== 'issue_comment' || action !== 'created' || !target.pull_request || !comment) return undefined;
  const { login, type } = comment.user;
  const command = COMMAND.exec(comment.body.trim());
  if (!command || type === 'Bot' || login.endsWith('[bot]')) return undefined;
  return { pull, automatic: false, full: Boolean(command[1]), command: { commentId: comment.id, login } };
}

/** Whether to go ahead. A command needs write access, and is answered with a reaction unless `quiet`. */
export async function acceptTrigger(access: GitHubAccess, { pull, command }: Trigger, quiet = false): Promise<boolean> {
  if (!command) return true;
  const api = new PullApi(access, pull);
  if (!(await api.mayWrite(command.login))) return false;
  // The reaction is a courtesy: a review is not given up for it.
  if (!quiet) await api.react(command.commentId, 'eyes').catch(() => {});
  return true;
}

/** Says in the summary comment that a review failed, keeping what is stored there. Mask `reason` first. */
export function announceFailure(access: GitHubAccess, pull: PullRef, reason: string): Promise<void> {
  return noteFailure(new PullApi(access, pull), reason);
}
