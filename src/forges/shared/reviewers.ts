// Workflows with different models share one summary. It stores how the last run of each ended, so that one model's
// success cannot hide another's failure.

import { isDeepStrictEqual } from 'node:util';
import type { Finding } from '../../core/finding.ts';
import { isIncomplete, type Report } from '../../core/report.ts';
import { clip } from '../../safety/text.ts';
import type { Conversation } from './conversation.ts';
import type { CommentHost } from './host.ts';
import { type ReviewerRun, readSummary, type SummaryState } from './markers.ts';
import { writeSummary } from './summary.ts';
import { waitForWrite } from './write.ts';

const MOST_REVIEWERS = 5;
const REASON_LENGTH = 200;

export function runOf(report: Report, revision: string): ReviewerRun {
  const { model, effort = 'normal', files, summary } = report;
  const reason = files.find(({ unreviewed }) => unreviewed)?.reason ?? summary;
  return {
    name: effort === 'normal' ? model : `${model} (${effort})`,
    revision,
    ...(isIncomplete(report) && { failure: clip(reason, REASON_LENGTH) }),
  };
}

/** The last runs of the other reviewers. One that did not run on the previous commit is forgotten. */
function otherRuns({ reviewers = [], revision }: SummaryState, own: ReviewerRun): ReviewerRun[] {
  return reviewers
    .filter((run) => run.name !== own.name && (revision === own.revision || run.revision === revision))
    .slice(0, MOST_REVIEWERS - 1);
}

/** One sentence for each other reviewer that did not finish its review of this commit. */
export function otherFailures(state: SummaryState, own: ReviewerRun): string[] {
  return otherRuns(state, own)
    .filter(({ revision, failure }) => revision === own.revision && failure !== undefined)
    .map(({ name, failure }) => `The review by ${name} did not finish: ${failure}`);
}

/** A reviewer is first stored when it has had something to review, so that any other run needs no write. */
export function runsToStore(state: SummaryState, { outcome }: Report, own: ReviewerRun): ReviewerRun[] | undefined {
  if (outcome === 'skipped' && !storedRun(state, own)) return state.reviewers;
  return [...otherRuns(state, own), own].sort((a, b) => (a.name < b.name ? -1 : 1));
}

export const storedRun = ({ reviewers }: SummaryState, { name }: ReviewerRun): ReviewerRun | undefined =>
  reviewers?.find((run) => run.name === name);

/** A re-run that has nothing to add leaves the text about another reviewer's failure as it is. */
export function keepsFailureSummary(state: SummaryState, { outcome, findings }: Report, own: ReviewerRun): boolean {
  const statuses = (list: Finding[]) => Object.fromEntries(list.map(({ id, status }) => [id, status]));
  return (
    outcome === 'skipped' &&
    state.revision === own.revision &&
    otherFailures(state, own).length > 0 &&
    storedRun(state, own)?.failure === undefined &&
    isDeepStrictEqual(statuses(state.findings), statuses(findings))
  );
}

/**
 * Gives the summary's URL, or nothing if another run wrote at the same time. A forge cannot lock a comment, so where
 * another reviewer is known, the summary is read just before the write and again after it.
 */
export async function writeSharedSummary(
  host: CommentHost,
  { summaries, state }: Conversation,
  body: string,
  own: ReviewerRun,
): Promise<string | undefined> {
  const before = summaries[0]?.body;
  if (otherRuns(state, own).length === 0 || before === body) return writeSummary(host, summaries, body);

  const readBody = async () => (await host.readSummaries())[0]?.body ?? '';
  if ((await readBody()) !== before) return undefined;
  const url = await writeSummary(host, summaries, body);
  await waitForWrite();
  const after = await readBody().catch(() => body);
  return isDeepStrictEqual(storedRun(readSummary(after), own), storedRun(readSummary(body), own)) ? url : undefined;
}
