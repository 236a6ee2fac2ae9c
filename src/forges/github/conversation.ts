import type { Finding } from '../../core/finding.ts';
import { isMarkedFixed, tickedIds } from '../../report/comments.ts';
import { markerKind, readFinding, readSummary, type SummaryState, splitMarker } from '../shared/markers.ts';
import type { StoredFinding } from '../shared/stored.ts';
import { isDeclined } from './dismissal.ts';
import { type Identity, sameAccount } from './identity.ts';
import type { IssueComment, Pull, PullApi, ReviewComment } from './pull.ts';
import { readThreads, type Thread } from './threads.ts';

/** What the comments on a pull request say, at one moment. */
export interface Conversation {
  /** Oldest first. There are two only when two first runs crossed, and one was stopped before it noticed. */
  summaries: IssueComment[];
  state: SummaryState;
  /** With what people have made of them since they were stored. */
  findings: Finding[];
  /** By the finding's id. Of two for one finding, the older counts. */
  inline: Map<string, Posted>;
  /** Of everyone's comments, to tell later whether any came or went. */
  counts: { comments: number; reviewComments: number };
  warnings: string[];
}

export interface Posted {
  finding: StoredFinding;
  comment: ReviewComment;
  thread?: Thread;
}

export async function readConversation(api: PullApi, self: Identity, pull: Promise<Pull>): Promise<Conversation> {
  const [comments, reviewComments, { user }] = await Promise.all([api.comments(), api.reviewComments(), pull]);
  const warnings: string[] = [];
  const threads = reviewComments.some(opensFinding)
    ? await readThreads(api).catch(() => void warnings.push('GitHub would not say which threads are resolved.'))
    : undefined;
  if (threads) self.learn(threads.viewer);

  const summaries = await ownSummaries(self, comments);
  const inline = new Map<string, Posted>();
  for (const posted of await ownFindings(self, reviewComments)) {
    const thread = threads?.byComment.get(posted.comment.node_id);
    if (!inline.has(posted.finding.id)) inline.set(posted.finding.id, { ...posted, thread });
  }

  const body = summaries[0]?.body ?? '';
  const state = readSummary(body);
  const stored = new Map(state.findings.map((finding) => [finding.id, finding]));
  const ticked = tickedIds(body);

  const withComment = [...inline.values()].map(async (posted): Promise<Finding> => {
    const { comment, finding } = posted;
    const replies = reviewComments.filter((reply) => reply.in_reply_to_id === comment.id && reply.user?.type !== 'Bot');
    const known = stored.get(finding.id) ?? finding;
    const settled = known.status === 'open' ? settledOnThread(posted) : known.status;
    const declined = !settled && (await isDeclined(api, user?.login ?? '', comment, replies));
    return {
      ...known,
      ...(comment.line && { startLine: comment.line - (known.line - known.startLine), line: comment.line }),
      status: settled ?? (declined ? 'dismissed' : 'open'),
      placement: 'inline',
      body: finding.body,
      url: comment.html_url,
      replies: replies.map(({ id, user, body }) => ({ id: String(id), author: user?.login ?? '', body })),
    };
  });
  const withoutComment = state.findings
    .filter(({ id }) => !inline.has(id))
    .map((finding): Finding => {
      const deleted = finding.placement === 'inline';
      return finding.status === 'open' && (deleted || ticked.has(finding.id))
        ? { ...finding, status: 'dismissed' }
        : finding;
    });

  const findings = [...(await Promise.all(withComment)), ...withoutComment];
  const counts = { comments: comments.length, reviewComments: reviewComments.length };
  return { summaries, state, findings, inline, counts, warnings };
}

export function ownSummaries(self: Identity, comments: IssueComment[]): Promise<IssueComment[]> {
  return self.own(comments.filter(({ body }) => markerKind(body) === 'summary'));
}

/** Our inline comments, oldest first. */
export async function ownFindings(self: Identity, comments: ReviewComment[]): Promise<Posted[]> {
  return (await self.own(comments.filter(opensFinding))).flatMap((comment) => {
    const finding = readFinding(comment.body);
    return finding ? { finding, comment } : [];
  });
}

const opensFinding = ({ body, in_reply_to_id }: ReviewComment) => !in_reply_to_id && markerKind(body) === 'finding';

/** A run can close a thread and then fail to write the summary, so our own marks count too. */
function settledOnThread({ comment, thread }: Posted): 'fixed' | 'dismissed' | undefined {
  if (isMarkedFixed(splitMarker(comment.body).text)) return 'fixed';
  if (!thread?.isResolved) return undefined;
  const byUs =
    comment.user?.type === 'Bot' && thread.resolvedBy && sameAccount(comment.user.login, thread.resolvedBy.login);
  return byUs ? 'fixed' : 'dismissed';
}
