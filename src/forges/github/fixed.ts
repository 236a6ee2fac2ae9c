import type { Finding } from '../../core/finding.ts';
import { fixedComment } from '../../report/comments.ts';
import { splitMarker, withMarker } from '../shared/markers.ts';
import type { Conversation, Posted } from './conversation.ts';
import { unlessGone } from './errors.ts';
import type { PullApi } from './pull.ts';
import { resolveThread } from './threads.ts';

/** Only at the moment it becomes fixed: a thread that a person reopens stays open. */
export function newlyFixed(findings: Finding[], conversation: Conversation): Posted[] {
  const open = new Set(conversation.findings.filter(({ status }) => status === 'open').map(({ id }) => id));
  return findings.flatMap(
    ({ id, status }) => (status === 'fixed' && open.has(id) && conversation.inline.get(id)) || [],
  );
}

/**
 * Resolves each thread, or else marks its comment: resolving takes `contents: write`, which a reviewer is better off
 * without. It stops at the first failure, as under a rate limit each of the rest would wait for minutes.
 */
export async function closeThreads(api: PullApi, fixed: Posted[], commit: string): Promise<void> {
  for (const { finding, comment, thread } of fixed) {
    if (thread?.viewerCanResolve && (await resolveThread(api, thread))) continue;
    const body = withMarker(splitMarker(comment.body).marker, fixedComment(finding, commit));
    await api.editReviewComment(comment.id, body).catch(unlessGone);
  }
}
