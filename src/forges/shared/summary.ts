import { type Finding, isOpen } from '../../core/finding.ts';
import type { Coverage } from '../../core/forge.ts';
import type { Report } from '../../core/report.ts';
import { summaryComment, withFailureNotice } from '../../report/comments.ts';
import { clip } from '../../safety/text.ts';
import { hasStatus, isUncertain, unlessGone } from './errors.ts';
import type { CommentHost, OwnComment } from './host.ts';
import { type SummaryState, splitMarker, summaryMarker, withMarker } from './markers.ts';
import { writeThenCheck } from './write.ts';

/** GitHub's limit of 65,536 is the lowest. The rest is kept free for a failure notice. */
const BODY_LENGTH = 63_000;
const SUMMARY_LENGTH = 2000;

/** The summary describes the change, not the run. A run that found nothing new repeats the `previous` text. */
export function summaryBody(
  host: CommentHost,
  report: Report & { revision: string },
  coverage: Coverage,
  previous: SummaryState['last'],
): string {
  const { outcome, revision, findings, model, usage } = report;
  const own = { summary: clip(report.summary, SUMMARY_LENGTH), model, usage };
  const last = outcome === 'reviewed' || outcome === 'partial' ? own : previous;
  const repeats = outcome === 'skipped' && report.files.some(({ status }) => status === 'reviewed');
  const shown = repeats && last ? { ...last, outcome: 'reviewed' as const } : own;

  const marker = summaryMarker({ revision, last, findings, coverage });
  const linked = findings.map((finding) => ({ ...finding, url: finding.url ?? codeUrl(host, revision, finding) }));
  return withMarker(marker, summaryComment({ ...report, ...shown, findings: linked }, BODY_LENGTH - marker.length));
}

/**
 * Makes `body` the one summary comment and gives its URL, or nothing if another run has just posted the first summary.
 * `existing` are those that were there when last read.
 */
export function writeSummary(host: CommentHost, existing: OwnComment[], body: string): Promise<string | undefined> {
  let summaries = existing;
  const write = async () => {
    const [summary, ...duplicates] = summaries;
    await Promise.allSettled(duplicates.map((duplicate) => duplicate.delete()));
    if (!summary) return addFirstSummary(host, body);
    if (summary.body !== body) await summary.edit(body);
    return summary.url;
  };
  const find = async () => {
    summaries = await host.readSummaries();
    // With the body in place, this only deletes duplicates.
    return summaries[0]?.body === body ? write() : undefined;
  };
  // A 404 is a summary that someone has just deleted.
  return writeThenCheck(write, find, (error) => isUncertain(error) || hasStatus(error, 404));
}

/** Puts a notice above the summary's text. The next run that publishes writes the text anew, without it. */
export async function writeFailureNotice(host: CommentHost, reason: string): Promise<void> {
  const summaries = await host.readSummaries();
  const { marker, text } = splitMarker(summaries[0]?.body ?? summaryMarker({ findings: [], coverage: {} }));
  await writeSummary(host, summaries, withMarker(marker, withFailureNotice(text, reason)));
}

/** There is no lock to take. Of two runs that post at once, the later sees the other's summary and deletes its own. */
async function addFirstSummary(host: CommentHost, body: string): Promise<string | undefined> {
  const added = await host.addSummary(body);
  const [first = added] = await host.readSummaries().catch(() => []);
  if (first.id >= added.id) return added.url;
  await added.delete().catch(unlessGone);
  return undefined;
}

function codeUrl(host: CommentHost, revision: string, finding: Finding): string | undefined {
  if (finding.side === 'LEFT' || !isOpen(finding)) return undefined;
  // A parenthesis would end a Markdown link.
  const path = encodeURIComponent(finding.path).replaceAll('%2F', '/').replaceAll('(', '%28').replaceAll(')', '%29');
  return host.codeUrl(revision, path, finding);
}
