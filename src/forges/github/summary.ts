import { setTimeout as sleep } from 'node:timers/promises';
import { type Finding, isOpen } from '../../core/finding.ts';
import type { Coverage } from '../../core/forge.ts';
import type { Report } from '../../core/report.ts';
import { summaryComment, withFailureNotice } from '../../report/comments.ts';
import { clip } from '../../safety/text.ts';
import { type SummaryState, splitMarker, summaryMarker, withMarker } from '../shared/markers.ts';
import { ownSummaries } from './conversation.ts';
import { hasStatus, isUncertain, SETTLE_MS, unlessGone } from './errors.ts';
import { Identity } from './identity.ts';
import type { IssueComment, PullApi } from './pull.ts';

/** GitHub's limit is 65,536. The rest is kept free for a failure notice. */
const BODY_LENGTH = 63_000;
const SUMMARY_LENGTH = 2000;

/** The summary describes the pull request, not the run: one that found nothing new repeats the `previous` account. */
export function summaryBody(api: PullApi, report: Report, coverage: Coverage, previous: SummaryState['last']): string {
  const { outcome, revision, findings, model, usage } = report;
  const own = { summary: clip(report.summary, SUMMARY_LENGTH), model, usage };
  const last = outcome === 'reviewed' || outcome === 'partial' ? own : previous;
  const repeats = outcome === 'skipped' && report.files.some(({ status }) => status === 'reviewed');
  const shown = repeats && last ? { ...last, outcome: 'reviewed' as const } : own;

  const marker = summaryMarker({ revision, last, findings, coverage });
  const linked = findings.map((finding) => ({ ...finding, url: finding.url ?? codeUrl(api, revision, finding) }));
  return withMarker(marker, summaryComment({ ...report, ...shown, findings: linked }, BODY_LENGTH - marker.length));
}

/**
 * Makes `body` the one summary comment and gives its URL, or nothing if another run has just posted the first summary.
 * `existing` are those that were there when last read.
 */
export async function writeSummary(api: PullApi, self: Identity, existing: IssueComment[], body: string) {
  let summaries = existing;
  for (let attempt = 1; ; attempt++) {
    const [summary, ...doubles] = summaries;
    await Promise.allSettled(doubles.map(({ id }) => api.deleteComment(id)));
    if (summary?.body === body) return summary.html_url;
    try {
      return (await (summary ? api.editComment(summary.id, body) : addSummary(api, self, body)))?.html_url;
    } catch (error) {
      // A 404 is a summary that someone has just deleted.
      if (!isUncertain(error) && !hasStatus(error, 404)) throw error;
      await sleep(SETTLE_MS);
      summaries = await ownSummaries(self, await api.comments());
      if (attempt === 2 && summaries[0]?.body !== body) throw error;
    }
  }
}

/** Puts a notice above the summary's text. The next run that publishes writes the text anew, without it. */
export async function noteFailure(api: PullApi, reason: string): Promise<void> {
  const self = new Identity(api);
  const summaries = await ownSummaries(self, await api.comments());
  const { marker, text } = splitMarker(summaries[0]?.body ?? summaryMarker({ findings: [], coverage: {} }));
  await writeSummary(api, self, summaries, withMarker(marker, withFailureNotice(text, reason)));
}

/** GitHub has no lock to take. Of two runs that post at once, the later sees the other's summary, and gives way. */
async function addSummary(api: PullApi, self: Identity, body: string): Promise<IssueComment | undefined> {
  const added = await api.addComment(body);
  if (added.user) self.learn(added.user.login);
  const [first = added] = await ownSummaries(self, await api.comments().catch(() => []));
  if (first.id >= added.id) return added;
  await api.deleteComment(added.id).catch(unlessGone);
  return undefined;
}

function codeUrl({ access, ref }: PullApi, revision: string | undefined, finding: Finding): string | undefined {
  if (finding.side === 'LEFT' || !isOpen(finding)) return undefined;
  // A parenthesis would end a Markdown link.
  const path = encodeURIComponent(finding.path).replaceAll('%2F', '/').replaceAll('(', '%28').replaceAll(')', '%29');
  return `${access.hosts.server}/${ref.owner}/${ref.repo}/blob/${revision}/${path}#L${finding.startLine}-L${finding.line}`;
}
