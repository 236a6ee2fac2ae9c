import { isDeepStrictEqual } from 'node:util';
import { ServiceError } from '../../core/errors.ts';
import type { Coverage } from '../../core/forge.ts';
import type { Report } from '../../core/report.ts';
import { type Conversation, readConversation } from './conversation.ts';
import type { ChangeStatus, CommentHost } from './host.ts';
import { mergeCoverage, reconcile } from './races.ts';
import { keepsFailureSummary, otherFailures, runOf, runsToStore, storedRun, writeSharedSummary } from './reviewers.ts';
import { summaryBody, totalUsage } from './summary.ts';
import { writeThreads } from './threads.ts';

/** Another round follows each conflict with another run: over a thread, the first summary, or an edit of it. */
const MOST_ROUNDS = 5;

/** The change was left out as a whole, as a draft is. */
export const hasNothingToPost = ({ outcome, files, findings }: Report): boolean =>
  outcome === 'skipped' && files.length + findings.length === 0;

export async function publish(host: CommentHost, start: Conversation, report: Report, coverage: Coverage) {
  if (hasNothingToPost(report)) return report;
  const revision = start.status.head;
  const run = runOf(report, revision);

  // A review takes minutes. One request tells whether anything happened meanwhile.
  const status = await host.readStatus();
  let now = isUnchanged(start, status) ? start : await readConversation(host, status);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const reason = reasonNotToPost(host, start, now, report);
    if (reason) return { ...report, url: now.summaries[0]?.url, warnings: [...report.warnings, reason] };

    const findings = reconcile(report.findings, start.findings, now.findings);
    const merged = { ...report, findings, revision };
    if (keepsFailureSummary(now.state, merged, run)) return { ...merged, url: now.summaries[0]?.url };

    // Other reviewers' usage adds up, but publishing this run again must add nothing.
    const isCounted = !isDeepStrictEqual(storedRun(now.state, run), storedRun(start.state, run));
    const kept = {
      coverage: mergeCoverage(coverage, start.state.coverage, now.state.coverage),
      total: totalUsage(isCounted ? start.state : now.state, report.usage),
      last: now.state.last,
      reviewers: runsToStore(now.state, report, run),
    };
    const posted = await writeThreads(host, now, merged);
    // Warnings about posting are for this run's log. In the summary, the next run would have to take them out.
    const body =
      posted && summaryBody(host, { ...posted, warnings: report.warnings }, kept, otherFailures(now.state, run));
    const url = body && (await writeSharedSummary(host, now, body, run));
    if (posted && url) return { ...posted, url: posted.url ?? url };
    now = await readConversation(host, await host.readStatus());
  }
  throw new ServiceError(`Other runs kept posting at the same time. Let the runs on one ${host.noun} take turns.`);
}

function isUnchanged({ status: before, commentCounts }: Conversation, status: ChangeStatus): boolean {
  return commentCounts !== undefined && isDeepStrictEqual(status, { ...before, commentCounts });
}

function reasonNotToPost({ noun }: CommentHost, start: Conversation, now: Conversation, report: Report) {
  if (!now.status.open) return `The ${noun} was closed during the review, so nothing was posted.`;

  const [reviewed, head] = [start.status.head, now.status.head];
  const summarised = now.state.revision;
  const rewritten = summarised !== undefined && summarised !== start.state.revision;
  if (head !== reviewed && summarised !== reviewed && (rewritten || summarised === head)) {
    return 'Another run has reviewed a newer commit meanwhile, so nothing was posted.';
  }
  const bySameReviewer = storedRun(now.state, runOf(report, reviewed))?.revision === reviewed;
  if (rewritten && bySameReviewer && report.outcome === 'failed') {
    return 'Another run has reviewed this commit meanwhile, so its summary was kept.';
  }
  return undefined;
}
