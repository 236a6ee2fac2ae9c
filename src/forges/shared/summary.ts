import { type Finding, isOpen, worstFirst } from '../../core/finding.ts';
import { addUsage, type Report } from '../../core/report.ts';
import { summaryComment, withFailureNotice, withFindings } from '../../report/comments.ts';
import { clip } from '../../safety/text.ts';
import { readConversation } from './conversation.ts';
import { hasStatus, isUncertain, unlessGone } from './errors.ts';
import type { CommentHost, OwnComment } from './host.ts';
import { type SummaryState, splitMarker, summaryMarker, withMarker } from './markers.ts';
import { writeThenCheck } from './write.ts';

/** GitHub's limit of 65,536 is the lowest. The rest is kept free for a failure notice. */
const BODY_LENGTH = 63_000;
const SUMMARY_LENGTH = 2000;

/** What a summary stores besides what is in the report. */
type KeptState = Pick<SummaryState, 'coverage' | 'total' | 'last' | 'reviewers'>;

/** The summary describes the change, not the run. A run that found nothing new repeats the previous text. */
export function summaryBody(
  host: CommentHost,
  report: Report & { revision: string },
  { last: previous, ...kept }: KeptState,
  otherFailures: string[],
): string {
  const { outcome, revision, findings, model, fallbackModel, usage } = report;
  const own = { summary: clip(report.summary, SUMMARY_LENGTH), model, fallbackModel, usage };
  const last = outcome === 'reviewed' || outcome === 'partial' ? own : previous;
  const repeats = outcome === 'skipped' && report.files.some(({ status }) => status === 'reviewed');
  const shown = repeats && last ? { fallbackModel: undefined, ...last, outcome: 'reviewed' as const } : own;

  const marker = summaryMarker({ ...kept, revision, last, findings });
  const linked = withLinks(host, revision, findings);
  const text = summaryComment(
    { ...report, ...shown, findings: linked, otherFailures },
    BODY_LENGTH - marker.length,
    host.dialect,
  );
  return withMarker(marker, text);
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

/**
 * Shows in the summary what has become of the findings since the last review, as after a withdrawal. Says whether
 * the summary was up to date already. It does not write over a text that a review has written meanwhile.
 */
export async function refreshSummary(
  host: CommentHost,
  edit = (summary: OwnComment, body: string) => summary.edit(body),
): Promise<boolean> {
  const { summaries, state, findings } = await readConversation(host, host.readStatus());
  const [summary] = summaries;
  if (!summary || !state.revision) return true;

  // The findings are stored again, since a box that someone has ticked leaves the text.
  const marker = summaryMarker({ ...state, findings });
  const linked = withLinks(host, state.revision, findings.toSorted(worstFirst));
  const text = withFindings(splitMarker(summary.body).text, linked, BODY_LENGTH - marker.length);
  if (!text || withMarker(marker, text) === summary.body) return true;
  const [latest] = await host.readSummaries();
  if (latest?.body === summary.body) await edit(latest, withMarker(marker, text));
  return false;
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

/** An open finding that has no thread links to its code. */
function withLinks(host: CommentHost, revision: string, findings: Finding[]): Finding[] {
  return findings.map((finding) => {
    if (finding.url || finding.side === 'LEFT' || !isOpen(finding)) return finding;
    // A parenthesis would end a Markdown link.
    const path = encodeURIComponent(finding.path).replaceAll('%2F', '/').replaceAll('(', '%28').replaceAll(')', '%29');
    return { ...finding, url: host.codeUrl(revision, path, finding) };
  });
}

export function totalUsage({ total, last }: SummaryState, run: Report['usage']): Report['usage'] {
  const earlier = total ?? last?.usage;
  if (!earlier || run.requests === 0) return earlier ?? run;
  return { requests: run.requests + earlier.requests, ...addUsage(run, earlier) };
}
