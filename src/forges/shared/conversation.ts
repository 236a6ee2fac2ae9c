import type { Finding } from '../../core/finding.ts';
import { isMarkedFixed, tickedIds } from '../../report/comments.ts';
import { isDeclined } from './dismissal.ts';
import type { ChangeStatus, CommentHost, HostedReply, OwnComments, OwnThread } from './host.ts';
import { markerKind, readAnswer, readFinding, readSummary, type SummaryState, splitMarker } from './markers.ts';
import type { StoredFinding } from './stored.ts';

/** What a change and our comments on it say, at one moment. */
export interface Conversation extends Omit<OwnComments, 'threads'> {
  status: ChangeStatus;
  state: SummaryState;
  /** With what people have done about them since they were stored. */
  findings: Finding[];
  /** By the finding's id. Of two for one finding, the older counts. */
  inline: Map<string, InlineFinding>;
}

export interface InlineFinding {
  finding: StoredFinding;
  thread: OwnThread;
}

export async function readConversation(
  host: CommentHost,
  reading: ChangeStatus | Promise<ChangeStatus>,
): Promise<Conversation> {
  const [{ threads, ...comments }, status] = await Promise.all([host.readComments(), reading]);
  const inline = new Map<string, InlineFinding>();
  for (const posted of findingsIn(threads)) {
    if (!inline.has(posted.finding.id)) inline.set(posted.finding.id, posted);
  }

  const body = comments.summaries[0]?.body ?? '';
  const state = readSummary(body);
  const stored = new Map(state.findings.map((finding) => [finding.id, finding]));
  const ticked = tickedIds(body);

  const withThread = [...inline.values()].map(async ({ finding, thread }): Promise<Finding> => {
    const known = stored.get(finding.id) ?? finding;
    const replies = thread.replies
      .filter((reply) => !reply.byBot && !isOurAnswer(reply))
      .map(({ id, author, body }) => ({ id, author, body }));
    // An answer can be posted while a review runs, so a withdrawal is read from the thread and not from the summary.
    const withdrawn = known.status !== 'fixed' && thread.replies.some(isWithdrawal);
    const closed = withdrawn ? 'dismissed' : known.status === 'open' ? closedOnThread(thread) : known.status;
    const declined = !closed && (await isDeclined(host, status.author, thread, replies));
    return {
      ...known,
      ...(thread.line && { startLine: thread.line - (known.line - known.startLine), line: thread.line }),
      status: closed ?? (declined ? 'dismissed' : 'open'),
      ...(withdrawn && { withdrawn }),
      placement: 'inline',
      body: finding.body,
      url: thread.url,
      replies,
    };
  });
  const withoutThread = state.findings
    .filter(({ id }) => !inline.has(id))
    .map((finding): Finding => {
      const deleted = finding.placement === 'inline';
      return finding.status === 'open' && (deleted || ticked.has(finding.id))
        ? { ...finding, status: 'dismissed' }
        : finding;
    });

  return { ...comments, status, state, inline, findings: [...(await Promise.all(withThread)), ...withoutThread] };
}

/** A thread whose marker is damaged is left out. */
export function findingsIn(threads: OwnThread[]): InlineFinding[] {
  return threads.flatMap((thread) => {
    const finding = readFinding(thread.body);
    return finding ? { finding, thread } : [];
  });
}

/** Under a personal token, the same account also writes that person's own replies. */
const isOurAnswer = ({ byOurAccount, body }: HostedReply): boolean => byOurAccount && markerKind(body) === 'answer';
const isWithdrawal = (reply: HostedReply): boolean => isOurAnswer(reply) && readAnswer(reply.body)?.withdrawn === true;

/** A run can close a thread and then fail to write the summary, so our own marks count too. */
function closedOnThread({ body, resolvedBy }: OwnThread): 'fixed' | 'dismissed' | undefined {
  if (isMarkedFixed(splitMarker(body).text) || resolvedBy === 'reviewer') return 'fixed';
  return resolvedBy && 'dismissed';
}
