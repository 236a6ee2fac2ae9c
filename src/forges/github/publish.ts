import { messageOf } from '../../errors.ts';
import { type Finding, worstFirst } from '../../findings/finding.ts';
import { fixedComment } from '../../report/comments.ts';
import type { Report } from '../../report/report.ts';
import type { Coverage } from '../forge.ts';
import { type Conversation, type Posted, readConversation } from './conversation.ts';
import type { Identity } from './identity.ts';
import { splitMarker, withMarker } from './markers.ts';
import type { Pull, PullApi } from './pull.ts';
import { postReview } from './review.ts';
import { summaryBody, writeSummary } from './summary.ts';
import { resolveThread } from './threads.ts';

/** The pull request as it was read at one moment. */
interface Reading {
  pull: Pull;
  conversation: Conversation;
}

/** The summary is written last. It holds the coverage, so a run that stops before it leaves its files owed. */
export async function publish(api: PullApi, self: Identity, start: Reading, report: Report, coverage: Coverage) {
  if (report.outcome === 'skipped' && report.files.length + report.findings.length === 0) return report;

  const now = await reread(api, self, start);
  const { conversation } = now;
  const withheld = reasonToWithhold(start, now, report);
  if (withheld)
    return { ...report, url: conversation.summaries[0]?.html_url, warnings: [...report.warnings, withheld] };

  const commit = start.pull.head.sha;
  const merged = reconcile(report.findings, start.conversation.findings, conversation.findings);
  const review = await postReview(api, self, commit, merged.filter(isDueInline));
  const findings = merged.map((finding): Finding => {
    if (!isDueInline(finding)) return finding;
    const url = review.landed.get(finding.id);
    return url ? { ...finding, url } : { ...finding, placement: 'summary' };
  });

  const warnings = [...report.warnings, ...conversation.warnings];
  const moved = merged.filter(isDueInline).length - findings.filter(isDueInline).length;
  if (moved > 0) warnings.push(`${moved} of the findings went to the summary, not inline. ${review.refusal}`);
  for (const posted of newlyFixed(findings, conversation)) {
    await close(api, posted, commit).catch((error) =>
      warnings.push(`A fixed thread is still open. ${messageOf(error)}`),
    );
  }

  const body = summaryBody(api, { ...report, findings, revision: commit }, coverage, conversation.state.last);
  const summaryUrl = await writeSummary(api, self, conversation.summaries, body);
  return { ...report, findings, warnings, url: review.url ?? summaryUrl };
}

const isDueInline = ({ status, placement }: Finding): boolean => status === 'new' && placement === 'inline';

/** A review takes minutes. One request tells whether anything happened meanwhile. */
async function reread(api: PullApi, self: Identity, start: Reading): Promise<Reading> {
  const pull = await api.read();
  const { counts } = start.conversation;
  const still =
    pull.head.sha === start.pull.head.sha &&
    pull.updated_at === start.pull.updated_at &&
    pull.comments === counts.comments &&
    pull.review_comments === counts.reviewComments;
  return { pull, conversation: still ? start.conversation : await readConversation(api, self, Promise.resolve(pull)) };
}

function reasonToWithhold(start: Reading, now: Reading, { outcome }: Report): string | undefined {
  if (now.pull.state !== 'open') return 'The pull request was closed during the review, so nothing was posted.';

  const [reviewed, head] = [start.pull.head.sha, now.pull.head.sha];
  const summarised = now.conversation.state.revision;
  const rewritten = summarised !== undefined && summarised !== start.conversation.state.revision;
  if (head !== reviewed && summarised !== reviewed && (rewritten || summarised === head)) {
    return 'Another run has reviewed a newer commit meanwhile, so nothing was posted.';
  }
  if (rewritten && summarised === reviewed && outcome === 'failed') {
    return 'Another run has reviewed this commit meanwhile, so its summary was kept.';
  }
  return undefined;
}

/** Takes in what people and other runs did between the two readings. */
function reconcile(ours: Finding[], before: Finding[], now: Finding[]): Finding[] {
  const statusBefore = new Map(before.map(({ id, status }) => [id, status]));
  const changed = now.filter(({ id, status }) => statusBefore.get(id) !== status);
  const added = changed.filter(({ id }) => !statusBefore.has(id));
  const isOvertaken = ({ id, status, path, fingerprint }: Finding) =>
    changed.some((theirs) => theirs.id === id) ||
    (status === 'new' && added.some((theirs) => theirs.path === path && theirs.fingerprint === fingerprint));
  return [...ours.filter((finding) => !isOvertaken(finding)), ...changed].sort(worstFirst);
}

/** Only at the moment it becomes fixed: a thread that a person reopens stays open. */
function newlyFixed(findings: Finding[], conversation: Conversation): Posted[] {
  const open = new Set(conversation.findings.filter(({ status }) => status === 'open').map(({ id }) => id));
  return findings.flatMap(
    ({ id, status }) => (status === 'fixed' && open.has(id) && conversation.inline.get(id)) || [],
  );
}

/** Resolving a thread takes `contents: write`, which a reviewer is better off without. */
async function close(api: PullApi, { finding, comment, thread }: Posted, commit: string): Promise<void> {
  if (thread?.viewerCanResolve && (await resolveThread(api, thread))) return;
  await api.editReviewComment(comment.id, withMarker(splitMarker(comment.body).marker, fixedComment(finding, commit)));
}
