import { isDeepStrictEqual } from 'node:util';
import { messageOf, ServiceError } from '../../core/errors.ts';
import type { Finding } from '../../core/finding.ts';
import type { Coverage } from '../../core/forge.ts';
import type { Report } from '../../core/report.ts';
import { fixedComment } from '../../report/comments.ts';
import { plural } from '../../util/plural.ts';
import { type Conversation, findingsIn, readConversation } from './conversation.ts';
import { unlessGone } from './errors.ts';
import type { ChangeStatus, CommentHost } from './host.ts';
import { splitMarker, withMarker } from './markers.ts';
import { deleteDuplicates, mergeCoverage, reconcile } from './races.ts';
import { type KeptState, summaryBody, totalUsage, writeSummary } from './summary.ts';

type ReportOnCommit = Report & { revision: string };

/** One for a duplicate inline comment, one for a duplicate summary, and two to spare. */
const MOST_ROUNDS = 4;

/** The change was left out as a whole, as a draft is. */
export const hasNothingToPost = ({ outcome, files, findings }: Report): boolean =>
  outcome === 'skipped' && files.length + findings.length === 0;

export const needsThread = ({ status, placement }: Finding): boolean => status === 'new' && placement === 'inline';

export async function publish(host: CommentHost, start: Conversation, report: Report, coverage: Coverage) {
  if (hasNothingToPost(report)) return report;

  // A review takes minutes. One request tells whether anything happened meanwhile.
  const status = await host.readStatus();
  let now = isUnchanged(start, status) ? start : await readConversation(host, status);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const reason = reasonNotToPost(host, start, now, report);
    if (reason) return { ...report, url: now.summaries[0]?.url, warnings: [...report.warnings, reason] };

    const findings = reconcile(report.findings, start.findings, now.findings);
    const kept = {
      coverage: mergeCoverage(coverage, start.state.coverage, now.state.coverage),
      // Counted from the start, so that publishing again adds nothing.
      total: totalUsage(start.state, report.usage),
      last: now.state.last,
    };
    const published = await write(host, now, { ...report, findings, revision: start.status.head }, kept);
    if (published) return published;
    now = await readConversation(host, await host.readStatus());
  }
  throw new ServiceError(`Other runs kept posting at the same time. Let the runs on one ${host.noun} take turns.`);
}

/**
 * Gives nothing if it met another run's writes, which must be read first. The summary is written last. It holds the
 * coverage, so the files of a run that stops before it are reviewed again.
 */
async function write(
  host: CommentHost,
  conversation: Conversation,
  report: ReportOnCommit,
  kept: KeptState,
): Promise<Report | undefined> {
  const due = report.findings.filter(needsThread);
  const posted = await host.postFindings(report.revision, due);
  const arrived = findingsIn(posted.threads).filter(({ finding }) => !conversation.inline.has(finding.id));
  if (await deleteDuplicates(due, arrived)) return undefined;

  const findings = report.findings.map((finding): Finding => {
    if (!needsThread(finding)) return finding;
    const url = posted.urls.get(finding.id);
    return url ? { ...finding, url } : { ...finding, placement: 'summary' };
  });
  const warnings = [...report.warnings, ...conversation.warnings];
  const moved = due.length - findings.filter(needsThread).length;
  if (moved > 0) warnings.push(`${plural(moved, 'finding')} went to the summary, not inline. ${posted.refusal}`);
  await closeFixedThreads(host, conversation, report).catch((error) =>
    warnings.push(`Not every fixed finding could be closed. ${messageOf(error)}`),
  );

  const body = summaryBody(host, { ...report, findings }, kept);
  const summaryUrl = await writeSummary(host, conversation.summaries, body);
  return summaryUrl ? { ...report, findings, warnings, url: posted.url ?? summaryUrl } : undefined;
}

/**
 * Closes a thread only at the moment when its finding becomes fixed, so one that a person reopens stays open. If the
 * token may not resolve it, its comment is marked. The first failure ends it: under a rate limit, each of the rest
 * would wait for minutes.
 */
async function closeFixedThreads(
  host: CommentHost,
  conversation: Conversation,
  { findings, revision }: ReportOnCommit,
): Promise<void> {
  const wasOpen = new Set(conversation.findings.filter(({ status }) => status === 'open').map(({ id }) => id));
  const fixed = findings.filter(({ id, status }) => status === 'fixed' && wasOpen.has(id));
  for (const { finding, thread } of fixed.flatMap(({ id }) => conversation.inline.get(id) ?? [])) {
    if (await thread.resolve()) continue;
    const text = fixedComment(finding, revision, host.dialect);
    await thread.edit(withMarker(splitMarker(thread.body).marker, text)).catch(unlessGone);
  }
}

function isUnchanged({ status: before, commentCounts }: Conversation, status: ChangeStatus): boolean {
  return commentCounts !== undefined && isDeepStrictEqual(status, { ...before, commentCounts });
}

function reasonNotToPost({ noun }: CommentHost, start: Conversation, now: Conversation, { outcome }: Report) {
  if (!now.status.open) return `The ${noun} was closed during the review, so nothing was posted.`;

  const [reviewed, head] = [start.status.head, now.status.head];
  const summarised = now.state.revision;
  const rewritten = summarised !== undefined && summarised !== start.state.revision;
  if (head !== reviewed && summarised !== reviewed && (rewritten || summarised === head)) {
    return 'Another run has reviewed a newer commit meanwhile, so nothing was posted.';
  }
  if (rewritten && summarised === reviewed && outcome === 'failed') {
    return 'Another run has reviewed this commit meanwhile, so its summary was kept.';
  }
  return undefined;
}
