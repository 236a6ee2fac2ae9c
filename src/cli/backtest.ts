import { resolve } from 'node:path';
import { findCases } from '../backtest/cases.ts';
import { type BacktestReport, renderJson, renderText } from '../backtest/render.ts';
import { runBacktest, warningsOf } from '../backtest/run.ts';
import { ReportStore } from '../backtest/store.ts';
import { UsageError } from '../core/errors.ts';
import { openCheckout } from '../forges/local/checkout.ts';
import type { Repository } from '../repo/repository.ts';
import { SharedBudget } from '../sweep/budget.ts';
import { plural } from '../util/plural.ts';
import type { Context, Flags } from './context.ts';
import { deliverReport, outputFile } from './files.ts';
import { prepareRun } from './prepare.ts';
import { parseLimit, parseSince } from './values.ts';

const DEFAULT_LIMIT = '10';

/** Returns the exit code. */
export async function backtest(flags: Flags, context: Context): Promise<number> {
  const { cwd, env, secrets, warn } = context;
  const output = outputFile(flags, cwd);
  const checkout = await openCheckout(cwd, env);
  if (!checkout) throw new UsageError(`${cwd} is not in a git repository. Run this in a clone, or give -C FOLDER.`);
  const report = await measure(checkout.repository, flags, context).finally(() => checkout.repository.close());

  const onScreen = context.columns !== undefined && !output;
  const format = flags.format ?? (/\.json$/i.test(output ?? '') ? 'json' : onScreen ? 'terminal' : 'markdown');
  const text =
    format === 'json' ? renderJson(report, secrets.mask) : renderText(report, secrets.mask, format === 'markdown');
  deliverReport(text, output, context);
  if (format === 'json' || output) for (const warning of report.warnings) warn(warning);

  const unfinished = report.results.filter(({ problem }) => problem);
  if (unfinished.length === 0) return 0;
  const count = plural(unfinished.length, 'commit');
  warn(`secondlook: ${count} did not get a whole review. ${unfinished[0]?.problem} Run it again to continue.`);
  return 3;
}

async function measure(repository: Repository, flags: Flags, context: Context): Promise<BacktestReport> {
  const { git } = repository;
  const limit = parseLimit(flags.limit ?? DEFAULT_LIMIT);
  const since = parseSince(flags.since);
  const { cases, warnings } = await findCases(git, limit, since);
  if (flags.list || cases.length === 0) return { results: cases, warnings };

  const run = await prepareRun(flags, context);
  const store = new ReportStore(resolve(git.cwd, await git.text(['rev-parse', '--git-common-dir'])), run);
  const budget = new SharedBudget(run.options, limit);
  const fresh = Boolean(flags.fresh);
  const results = await runBacktest(cases, { repository, run, budget, store, fresh, warn: context.warn });
  return { model: run.model.name, results, warnings: [...warnings, ...warningsOf(results)] };
}
