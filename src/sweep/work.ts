import { messageOf } from '../core/errors.ts';
import { ClosedError } from '../core/forge.ts';
import type { OpenChange } from '../core/open-change.ts';
import type { Report } from '../core/report.ts';
import { reviewChange } from '../pipeline/review.ts';
import type { Run } from '../pipeline/run.ts';
import { emptyReport } from '../report/empty.ts';
import type { Allowance } from './allowance.ts';
import type { Standing } from './survey.ts';

/** A change, and what the sweep did about it. */
export interface Entry extends Standing {
  report?: Report;
  /** The flag whose limit left it for the next sweep. */
  deferredBy?: string;
}

/** Reviews what is owed, one change at a time, so that each knows what is left to spend. */
export async function reviewWaiting(standings: Standing[], run: Run, allowance: Allowance): Promise<Entry[]> {
  const entries: Entry[] = standings.map((standing) => ({ ...standing }));
  for (const entry of inTurn(entries)) {
    entry.deferredBy = allowance.reached;
    if (entry.deferredBy) continue;
    entry.report = await attempt(entry.change, { ...run, options: allowance.rest });
    allowance.charge(entry.report);
  }
  return entries;
}

/** Second tries come last and in random order, so that a change that always fails holds up no other. */
function inTurn(entries: Entry[]): Entry[] {
  const fresh = entries.filter(({ state }) => state === 'never reviewed' || state === 'new commits');
  const again = entries.filter(({ state }) => state === 'incomplete').map((entry) => ({ entry, lot: Math.random() }));
  return [...fresh, ...again.sort((a, b) => a.lot - b.lot).map(({ entry }) => entry)];
}

async function attempt(change: OpenChange, run: Run): Promise<Report> {
  const onProgress = (line: string) => run.onProgress?.(`#${change.number}: ${line}`);
  try {
    return await reviewChange(change.open(), { ...run, post: true, automatic: true, onProgress });
  } catch (error) {
    return emptyReport(error instanceof ClosedError ? 'skipped' : 'failed', run.secrets.mask(messageOf(error)));
  }
}
