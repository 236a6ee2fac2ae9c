import { isDeepStrictEqual } from 'node:util';
import type { FileDiff } from '../../core/diff.ts';
import { messageOf } from '../../core/errors.ts';
import type { Finding } from '../../core/finding.ts';
import { type Coverage, hasUnreviewed } from '../../core/forge.ts';
import type { Report } from '../../core/report.ts';
import { hasNothingToPost } from '../shared/publish.ts';
import { needsThread } from '../shared/threads.ts';
import { writeThenCheck } from '../shared/write.ts';
import type { Launchpad } from './client.ts';
import { inlineComments, mainComment } from './comment.ts';
import { commentUrl, type OwnPost, readPosts } from './posts.ts';
import { downloadDiff, type Preview } from './preview.ts';
import { isClosed, type Proposal, proposalSchema, urlOf } from './proposal.ts';
import { findRows } from './rows.ts';
import { fitCoverage, type PostState } from './state.ts';
import { endOf } from './url.ts';

/** What the review started from. */
export interface ReviewedProposal {
  launchpad: Launchpad;
  proposal: Proposal;
  preview: Preview;
  posts: OwnPost[];
  files: FileDiff[];
}

/** One request posts the comment, its inline comments and its state, so a review is there whole or not at all. */
export async function publish(start: ReviewedProposal, report: Report, coverage: Coverage): Promise<Report> {
  if (hasNothingToPost(report)) return report;

  const { rows, warnings } = await placeInline(start, report);
  const state = stateOf(start, report, coverage, rows);
  const last = start.posts.at(-1);
  if (last && !addsAnything(state, last, report)) return { ...report, url: last.url };

  const reason = await reasonNotToPost(start);
  if (reason) return { ...report, warnings: [...warnings, reason] };

  const url = await post(start, mainComment({ ...report, warnings }, state), state);
  const findings = report.findings.map((finding): Finding => {
    return finding.status === 'new'
      ? { ...finding, url, placement: rows.has(finding.id) ? 'inline' : 'summary' }
      : finding;
  });
  return { ...report, findings, warnings, url };
}

/** A finding with no row goes in the main comment, so nothing that fails here loses one. */
async function placeInline({ launchpad, preview, files }: ReviewedProposal, { findings, warnings }: Report) {
  const due = findings.filter(needsThread);
  const none = new Map<string, number>();
  try {
    return { warnings, rows: due.length > 0 ? findRows(due, files, await downloadDiff(launchpad, preview)) : none };
  } catch (error) {
    const warning = `No finding is inline, since the preview diff could not be read. ${messageOf(error)}`;
    return { warnings: [...warnings, warning], rows: none };
  }
}

function stateOf(
  { preview, posts }: ReviewedProposal,
  { findings, model, outcome }: Report,
  coverage: Coverage,
  rows: Map<string, number>,
): PostState {
  const reported = new Set(posts.flatMap(({ fixed }) => fixed));
  return {
    revision: preview.source_revision_id,
    diff: preview.id,
    ...(outcome !== 'skipped' && { model }),
    coverage: fitCoverage(coverage),
    found: findings
      .filter(({ status }) => status === 'new')
      .map((finding) => ({ finding, row: rows.get(finding.id) ?? 0 })),
    fixed: findings.filter(({ id, status }) => status === 'fixed' && !reported.has(id)).map(({ id }) => id),
  };
}

/** Every comment is a mail to every subscriber, so a run that changes nothing says nothing. */
function addsAnything({ revision, coverage, found, fixed }: PostState, last: OwnPost, report: Report): boolean {
  if (found.length + fixed.length > 0 || revision !== last.revision) return true;
  // A run with nothing to review can still store coverage in another form, as after an upgrade or another model's run.
  const endsOwnFailure = hasUnreviewed(last.coverage) && (last.model ?? report.model) === report.model;
  return (report.outcome !== 'skipped' || endsOwnFailure) && !isDeepStrictEqual(coverage, last.coverage);
}

/** A review takes minutes, in which others can act. */
async function reasonNotToPost(start: ReviewedProposal): Promise<string | undefined> {
  const [proposal, posted] = await Promise.all([
    start.launchpad.get(proposalSchema, start.proposal.self_link),
    postedSince(start),
  ]);
  if (isClosed(proposal)) return 'The proposal was closed during the review, so nothing was posted.';
  return posted && `Another run has posted a review meanwhile, so this one was not: ${posted.url}`;
}

/** Gives the comment's URL. It carries no vote. */
function post(start: ReviewedProposal, content: string, state: PostState): Promise<string> {
  const { launchpad, proposal } = start;
  const inline = state.found.some(({ row }) => row) && {
    previewdiff_id: state.diff,
    inline_comments: inlineComments(state),
  };
  const write = async () => {
    const link = await launchpad.post(proposal.self_link, 'createComment', { content, ...inline });
    return link ? commentUrl(proposal, endOf(link)) : urlOf(proposal);
  };
  return writeThenCheck(write, async () => (await postedSince(start))?.url);
}

async function postedSince({ launchpad, proposal, posts }: ReviewedProposal): Promise<OwnPost | undefined> {
  return (await readPosts(launchpad, proposal)).find(({ id }) => !posts.some((known) => known.id === id));
}
