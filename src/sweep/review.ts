import { messageOf } from '../core/errors.ts';
import { ClosedError } from '../core/forge.ts';
import type { OpenChange } from '../core/open-change.ts';
import { emptyReport, type Report } from '../core/report.ts';
import { reviewChange } from '../pipeline/review.ts';
import type { Run } from '../pipeline/run.ts';
import type { SharedBudget } from './budget.ts';
import type { InspectedChange } from './inspect.ts';

/** A change, and what the sweep did about it. */
export interface SweepResult extends InspectedChange {
  report?: Report;
  /** The flag whose limit left it for the next sweep. */
  deferredBy?: string;
}

/** Reviews what needs it, one change at a time, so that each knows what is left to spend. */
export async function reviewWaiting(
  inspected: InspectedChange[],
  run: Run,
  budget: SharedBudget,
): Promise<SweepResult[]> {
  const results: SweepResult[] = inspected.map((each) => ({ ...each }));
  for (const result of inReviewOrder(results)) {
    result.deferredBy = budget.limitReached;
    if (result.deferredBy) continue;
    result.report = await reviewOne(result.change, { ...run, options: budget.nextOptions });
    budget.charge(result.report);
  }
  return results;
}

/** Second tries come last and in random order, so that a change that always fails holds up no other. */
function inReviewOrder(results: SweepResult[]): SweepResult[] {
  const fresh = results.filter(({ state }) => state === 'never reviewed' || state === 'new commits');
  const again = results
    .filter(({ state }) => state === 'incomplete')
    .map((result) => ({ result, random: Math.random() }));
  return [...fresh, ...again.sort((a, b) => a.random - b.random).map(({ result }) => result)];
}

async function reviewOne(change: OpenChange, run: Run): Promise<Report> {
  const onProgress = (line: string) => run.onProgress?.(`#${change.number}: ${line}`);
  try {
    return await reviewChange(change.open(), { ...run, post: true, automatic: true, onProgress });
  } catch (error) {
    return emptyReport(error instanceof ClosedError ? 'skipped' : 'failed', run.secrets.mask(messageOf(error)));
  }
}
