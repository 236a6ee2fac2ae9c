import { BudgetError } from '../agent/budget.ts';
import type { FileDiff } from '../core/diff.ts';
import { messageOf } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import type { FileResult, Report } from '../core/report.ts';
import { changedLines } from '../diff/lines.ts';
import { areAlike } from '../findings/repeats.ts';
import type { Secrets } from '../safety/secrets.ts';
import { clip, oneLine } from '../safety/text.ts';
import { fitting } from '../util/fitting.ts';
import { grouped, plural } from '../util/plural.ts';
import type { BatchResult } from './dispatch.ts';
import type { Plan } from './plan.ts';
import { UNREADABLE } from './skips.ts';

type Outcome = Pick<Report, 'outcome' | 'summary' | 'files' | 'warnings'>;

const SUMMARY_LENGTH = 1200;
const UNCHANGED = 'unchanged since an earlier review';

/** Gives every changed file a status, and says how the review as a whole went. */
export function outcomeOf(plan: Plan, results: BatchResult[], { mask }: Secrets): Outcome {
  const explain = (error: unknown) => clip(oneLine(mask(messageOf(error))), 500);
  const parts = byPath(results);
  const files = plan.change.files.map((file) => resultOf(file, plan, parts.get(file.path) ?? [], explain));
  const reviews = results.flatMap(({ review }) => review ?? []);
  const unusable = reviews.flatMap(({ errors }) => errors).length;
  const warnings =
    unusable > 0 ? [`Left out: ${plural(unusable, 'finding')} that the model could not tie to real code.`] : [];

  const unreviewed = files.find((file) => file.unreviewed);
  if (reviews.length === 0 && unreviewed)
    return { outcome: 'failed', summary: unreviewed.reason ?? '', files, warnings };
  if (reviews.length === 0) return { outcome: 'skipped', summary: whyNothing(plan), files, warnings };
  const summary = joinSummaries(reviews.map((review) => review.summary));
  return { outcome: unreviewed ? 'partial' : 'reviewed', summary, files, warnings };
}

/** Each batch describes its own files, the riskiest first. Those that say nothing new, or do not fit, are left out. */
function joinSummaries(summaries: string[]): string {
  const kept: string[] = [];
  for (const summary of summaries.filter(Boolean)) {
    if (!kept.some((other) => areAlike(other, summary))) kept.push(summary);
  }
  const [first = '', ...rest] = kept;
  const shown = fitting(rest, SUMMARY_LENGTH - first.length);
  const more =
    shown.length < rest.length ? [`(${plural(rest.length - shown.length, 'more part')} not described.)`] : [];
  return [first, ...shown, ...more].join(' ');
}

function byPath(results: BatchResult[]): Map<string, BatchResult[]> {
  const parts = new Map<string, BatchResult[]>();
  for (const result of results) {
    for (const { path } of result.batch.files) parts.set(path, [...(parts.get(path) ?? []), result]);
  }
  return parts;
}

function resultOf(file: FileDiff, plan: Plan, parts: BatchResult[], explain: (error: unknown) => string): FileResult {
  const { path } = file;
  const skip = plan.skips.get(path);
  if (skip === UNREADABLE) return { path, status: 'failed', reason: skip, unreviewed: true };
  if (skip) return { path, status: 'skipped', reason: skip };

  const failure = parts.find((part) => !part.review);
  if (failure && 'error' in failure) {
    const lead = parts.some(({ review }) => review) ? 'Only part of it was reviewed. ' : '';
    const reason = lead + explain(failure.error);
    return { path, status: failure.error instanceof BudgetError ? 'skipped' : 'failed', reason, unreviewed: true };
  }
  if (parts.length === 0) return { path, status: 'reviewed', reason: UNCHANGED, earlier: true };
  const clipped = changedLines(file).filter(({ text }) => text.length > LIMITS.lineLength).length;
  const reason = clipped > 0 ? `${plural(clipped, 'line')} cut at ${grouped(LIMITS.lineLength)} characters` : undefined;
  return { path, status: 'reviewed', reason: plan.remarks.get(path) ?? reason };
}

function whyNothing({ change, coverage }: Plan): string {
  if (change.files.length === 0) return 'There are no changes to review.';
  return coverage.length === 0 ? 'None of the changed files needs a review.' : 'Nothing is new since the last review.';
}
