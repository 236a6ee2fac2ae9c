import type { JsonReport } from '../api.ts';
import { messageOf } from '../core/errors.ts';
import { isIncomplete } from '../core/report.ts';
import { reviewChange } from '../pipeline/review.ts';
import type { Run } from '../pipeline/run.ts';
import { describeCommits, listCommitMessages } from '../repo/history.ts';
import type { Repository } from '../repo/repository.ts';
import { toJsonReport } from '../report/json.ts';
import type { SharedBudget } from '../sweep/budget.ts';
import type { BacktestCase } from './cases.ts';
import { type CommitLines, findFixedLines, locateFindings, overlaps } from './flagging.ts';
import { changeBetween } from './past-change.ts';
import type { ReportStore } from './store.ts';

export interface CaseResult extends BacktestCase {
  /** Absent if the commit was not reviewed. */
  report?: JsonReport;
  /** Why it was not reviewed, or not wholly. */
  problem?: string;
  /** The report is from an earlier run. */
  resumed?: boolean;
  /** For each fix, the lines that it changed. */
  fixedLines?: CommitLines[][];
  /** For each finding, whether it is on such lines. */
  flags?: boolean[];
}

export interface Backtest {
  repository: Repository;
  run: Run;
  budget: SharedBudget;
  store: ReportStore;
  /** Review again what the store already has. */
  fresh: boolean;
  warn(line: string): void;
}

/** After this many failed reviews in a row, the model or its key is the likely cause. */
const MOST_FAILURES = 2;

/** Reviews the cases one after another. A case that goes wrong does not affect the others. */
export async function runBacktest(cases: BacktestCase[], backtest: Backtest): Promise<CaseResult[]> {
  const results: CaseResult[] = [];
  for (const [index, each] of cases.entries()) {
    const label = `Commit ${index + 1} of ${cases.length}, ${each.commit.id.slice(0, 7)}`;
    const progress = (line: string) => backtest.run.onProgress?.(`${label}: ${line}`);
    const latest = results.filter(({ report, resumed }) => report && !resumed).slice(-MOST_FAILURES);
    const failing = latest.filter(({ report }) => report?.outcome === 'failed').length === MOST_FAILURES;
    try {
      const result = await obtainReport(each, backtest, failing, progress);
      results.push(await withFlags(backtest.repository, result));
    } catch (error) {
      results.push({ ...each, problem: messageOf(error) });
    }
  }
  return results;
}

/** What the reviews warned of, such as a cost limit that cannot be enforced. Each is given once, with its commits. */
export function warningsOf(results: CaseResult[]): string[] {
  const reviewed = results.filter(({ report }) => report?.usage.requests);
  return [...new Set(results.flatMap(({ report }) => report?.warnings ?? []))].map((warning) => {
    const affected = results.filter(({ report }) => report?.warnings.includes(warning));
    const ids = affected.map(({ commit }) => commit.id.slice(0, 7));
    return reviewed.length > 1 && reviewed.every((each) => affected.includes(each))
      ? warning
      : `${ids.join(', ')}: ${warning}`;
  });
}

async function obtainReport(
  each: BacktestCase,
  backtest: Backtest,
  failing: boolean,
  onProgress: (line: string) => void,
): Promise<CaseResult> {
  const { repository, run, budget, store, fresh, warn } = backtest;
  const { id, subject } = each.commit;
  const saved = fresh ? undefined : store.load(id);
  if (saved) {
    onProgress('reviewed in an earlier run');
    return { ...each, report: saved, resumed: true };
  }
  if (failing) return { ...each, problem: 'The reviews before it failed.' };
  if (budget.limitReached) return { ...each, problem: `Too little of ${budget.limitReached} was left.` };

  onProgress(subject);
  const messages = await listCommitMessages(repository.git, each.parent, id);
  const fetchChange = () => changeBetween(repository, [each.parent, id], describeCommits(messages));
  const report = await reviewChange(
    { fetchChange, close: async () => {} },
    { ...run, options: budget.nextOptions, onProgress },
  );
  budget.charge(report);

  const result = { ...each, report: toJsonReport(report) };
  if (isIncomplete(report)) {
    return { ...result, problem: report.files.find(({ unreviewed }) => unreviewed)?.reason ?? report.summary };
  }
  try {
    // The fallback model's work must not count as the first model's in a later run.
    if (!report.fallbackModel) store.save(id, result.report);
  } catch (error) {
    warn(`The review of ${id.slice(0, 7)} could not be saved, so the next run will repeat it: ${messageOf(error)}`);
  }
  return result;
}

async function withFlags(repository: Repository, result: CaseResult): Promise<CaseResult> {
  const { commit, parent, fixes, report } = result;
  if (!report) return result;
  try {
    const fixedLines = await Promise.all(fixes.map(({ id }) => findFixedLines(repository, commit.id, id)));
    const located = await locateFindings(repository, [parent, commit.id], report.findings);
    const flags = located.map((finding) => fixedLines.flat().some((lines) => overlaps(finding, lines)));
    return { ...result, fixedLines, flags };
  } catch (error) {
    return { ...result, problem: `Its fix could not be read. ${messageOf(error)}` };
  }
}
