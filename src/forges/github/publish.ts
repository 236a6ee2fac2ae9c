import { messageOf, ServiceError } from '../../core/errors.ts';
import type { Finding } from '../../core/finding.ts';
import type { Coverage } from '../../core/forge.ts';
import type { Report } from '../../core/report.ts';
import { plural } from '../../util/plural.ts';
import { type Conversation, readConversation } from './conversation.ts';
import { closeThreads, newlyFixed } from './fixed.ts';
import type { Identity } from './identity.ts';
import type { Pull, PullApi } from './pull.ts';
import { reconcile, withdrawDoubles } from './races.ts';
import { postReview } from './review.ts';
import { summaryBody, writeSummary } from './summary.ts';

/** The pull request as it was read at one moment. */
interface Reading {
  pull: Pull;
  conversation: Conversation;
}

/** One for a double inline comment, one for a double summary, and two to spare. */
const MOST_ROUNDS = 4;

export async function publish(api: PullApi, self: Identity, start: Reading, report: Report, coverage: Coverage) {
  if (report.outcome === 'skipped' && report.files.length + report.findings.length === 0) return report;

  // A review takes minutes. One request tells whether anything happened meanwhile.
  const pull = await api.read();
  let now = isUnchanged(start, pull) ? start : await read(api, self, pull);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const withheld = reasonToWithhold(start, now, report);
    const { conversation } = now;
    if (withheld) {
      return { ...report, url: conversation.summaries[0]?.html_url, warnings: [...report.warnings, withheld] };
    }
    const findings = reconcile(report.findings, start.conversation.findings, conversation.findings);
    const current = { ...report, findings, revision: start.pull.head.sha };
    const published = await write(api, self, conversation, current, coverage);
    if (published) return published;
    now = await read(api, self, await api.read());
  }
  throw new ServiceError('Other runs kept posting at the same time. Let the runs on one pull request take turns.');
}

/**
 * Gives nothing if it met another run's writes, which must be read first. The summary is written last: it holds the
 * coverage, so a run that stops before it leaves its files owed.
 */
async function write(
  api: PullApi,
  self: Identity,
  conversation: Conversation,
  report: Report & { revision: string },
  coverage: Coverage,
): Promise<Report | undefined> {
  const due = report.findings.filter(isDueInline);
  const review = await postReview(api, self, report.revision, due);
  const arrived = review.seen.filter(({ finding }) => !conversation.inline.has(finding.id));
  if (await withdrawDoubles(api, due, arrived)) return undefined;

  const findings = report.findings.map((finding): Finding => {
    if (!isDueInline(finding)) return finding;
    const url = review.landed.get(finding.id);
    return url ? { ...finding, url } : { ...finding, placement: 'summary' };
  });
  const warnings = [...report.warnings, ...conversation.warnings];
  const moved = due.length - findings.filter(isDueInline).length;
  if (moved > 0) warnings.push(`${plural(moved, 'finding')} went to the summary, not inline. ${review.refusal}`);
  await closeThreads(api, newlyFixed(findings, conversation), report.revision).catch((error) =>
    warnings.push(`Not every fixed finding could be closed. ${messageOf(error)}`),
  );

  const body = summaryBody(api, { ...report, findings }, coverage, conversation.state.last);
  const summaryUrl = await writeSummary(api, self, conversation.summaries, body);
  return summaryUrl ? { ...report, findings, warnings, url: review.url ?? summaryUrl } : undefined;
}

const isDueInline = ({ status, placement }: Finding): boolean => status === 'new' && placement === 'inline';

async function read(api: PullApi, self: Identity, pull: Pull): Promise<Reading> {
  return { pull, conversation: await readConversation(api, self, Promise.resolve(pull)) };
}

function isUnchanged({ pull: before, conversation: { counts } }: Reading, pull: Pull): boolean {
  return (
    pull.state === before.state &&
    pull.head.sha === before.head.sha &&
    pull.updated_at === before.updated_at &&
    pull.comments === counts.comments &&
    pull.review_comments === counts.reviewComments
  );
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
