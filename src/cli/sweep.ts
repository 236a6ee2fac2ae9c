import type { Severity } from '../core/finding.ts';
import { blockers, isIncomplete } from '../core/report.ts';
import { openProject } from '../forges/registry.ts';
import { SharedBudget } from '../sweep/budget.ts';
import { inspectAll } from '../sweep/inspect.ts';
import { renderJson } from '../sweep/json.ts';
import { reviewWaiting, type SweepResult } from '../sweep/review.ts';
import { renderTable } from '../sweep/table.ts';
import { plural } from '../util/plural.ts';
import type { Context, Flags } from './context.ts';
import { prepareRun } from './prepare.ts';
import { parseLimit } from './values.ts';

const DEFAULT_LIMIT = '10';

/** Returns the exit code. */
export async function sweep(target: string, flags: Flags, context: Context): Promise<number> {
  const limit = parseLimit(flags.limit ?? DEFAULT_LIMIT);
  const list = await openProject(target, Boolean(flags.post), context);
  const run = flags.post ? await prepareRun(flags, context) : undefined;

  const inspected = await inspectAll(await list());
  const results = run ? await reviewWaiting(inspected, run, new SharedBudget(run.options, limit)) : inspected;
  context.print((flags.format === 'json' ? renderJson : renderTable)(results, context.secrets.mask));
  if (!run) return 0;

  const failed = results.filter(wentWrong).map(({ change }) => `#${change.number}`);
  if (failed.length === 0) return Number(results.some((result) => hasBlocker(result, run.options.failOn)));
  context.warn(`secondlook: ${plural(failed.length, 'change')} did not get a whole review: ${failed.join(', ')}.`);
  return 3;
}

const wentWrong = ({ state, report }: SweepResult): boolean =>
  report ? isIncomplete(report) || Boolean(report.unpublished) : state === 'unknown';

const hasBlocker = ({ report }: SweepResult, failOn: Severity | undefined): boolean =>
  report !== undefined && blockers(report, failOn).length > 0;
