import { writeFailureNotice } from '../shared/summary.ts';
import type { GitHubAccess } from './access.ts';
import { pullComments } from './comments.ts';
import { parseEvent } from './events.ts';
import type { ExpectedHead } from './head.ts';
import { PullApi } from './pull.ts';
import type { PullRef } from './url.ts';

/** A reason to review. It is plain data, so a queue can hold it. */
export interface Trigger {
  pull: PullRef;
  /** As in `Run`. */
  automatic: boolean;
  full: boolean;
  /** The commit that the event is about, for `githubForge`. A comment names none. */
  head?: ExpectedHead;
  /** The `/review` comment. Its author is not checked until `acceptTrigger`. */
  command?: { commentId: number; login: string };
}

const ACTIONS = ['opened', 'reopened', 'synchronize', 'ready_for_review', 'unlabeled'];
const COMMAND = /^\/review(?:[ \t]+(full))?[ \t]*(?:\r?\n|$)/i;

/** The review that a webhook or workflow event asks for, if any. It makes no request. */
export function readTrigger(name: string, payload: unknown): Trigger | undefined {
  const event = parseEvent(payload);
  if (!event) return undefined;
  const { action, pull, head, comment, baseChanged } = event;

  if (name === 'pull_request' || name === 'pull_request_target') {
    const wanted = ACTIONS.includes(action) || (action === 'edited' && baseChanged);
    return wanted ? { pull, automatic: true, full: false, ...(head && { head }) } : undefined;
  }
  const command = name === 'issue_comment' && comment && COMMAND.exec(comment.body.trim());
  if (!command) return undefined;
  const { id: commentId, login } = comment;
  return { pull, automatic: false, full: Boolean(command[1]), command: { commentId, login } };
}

/** Whether to go ahead. A command needs write access, and is answered with a reaction unless `quiet`. */
export async function acceptTrigger(access: GitHubAccess, { pull, command }: Trigger, quiet = false): Promise<boolean> {
  if (!command) return true;
  const api = new PullApi(access, pull);
  if (!(await api.mayWrite(command.login))) return false;
  // A reaction that fails does not stop the review.
  if (!quiet) await api.react(command.commentId, 'eyes').catch(() => {});
  return true;
}

/** Says in the summary comment that a review failed, keeping what is stored there. Mask `reason` first. */
export function announceFailure(access: GitHubAccess, pull: PullRef, reason: string): Promise<void> {
  return writeFailureNotice(pullComments(new PullApi(access, pull)), reason);
}
