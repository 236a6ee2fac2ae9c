import { Budget } from '../agent/budget.ts';
import { loadSettings } from '../config/load.ts';
import { messageOf } from '../core/errors.ts';
import { type Coverage, type Discussion, type Forge, ReadOnlyError } from '../core/forge.ts';
import { blockers, type Report } from '../core/report.ts';
import { withLineHashes } from '../report/line-hash.ts';
import { untilAborted } from '../util/waiting.ts';
import { checkChange } from './checks.ts';
import { combineFindings } from './combine.ts';
import { costNotice } from './cost.ts';
import { coverageAfter } from './coverage.ts';
import { reviewBatches, reviewedLines } from './dispatch.ts';
import { prepareChange, withMaskedReplies } from './guard.ts';
import { recallDeclined } from './memory.ts';
import { outcomeOf } from './outcome.ts';
import { planReview } from './plan.ts';
import { readerOf, withReaders } from './readers.ts';
import { asRecorded } from './recorded.ts';
import type { Run } from './run.ts';
import { openSession } from './session.ts';
import { whySkipChange } from './skips.ts';

/**
 * Fetch, plan, review, place, publish. It throws if the change or its settings cannot be read; from then on, whatever
 * goes wrong is in the report.
 */
export async function reviewChange(forge: Forge, run: Run): Promise<Report> {
  const budget = new Budget(run.options, run.signal);
  try {
    return await flow(forge, run, budget);
  } finally {
    budget.close();
    await forge.close();
  }
}

async function flow(forge: Forge, run: Run, budget: Budget): Promise<Report> {
  const discussion = run.post ? forge.discussion : undefined;
  const [fetched, recalled = { coverage: {}, findings: [] }] = await untilAborted(budget.signal, () =>
    Promise.all([forge.fetchChange(), discussion?.recall()]),
  );
  const change = await prepareChange(fetched, run.secrets);
  const history = { coverage: withReaders(recalled, run), findings: withMaskedReplies(recalled.findings, run.secrets) };
  const facts = { model: run.model.name, effort: run.options.effort, usage: budget.usage, revision: change.revision };

  const session = openSession(change, run, budget);
  const settings = await loadSettings(change.policy, run.settings, (warning) => session.warnings.add(warning));
  const reason = run.automatic && whySkipChange(change, settings);
  if (reason) return { ...facts, outcome: 'skipped', summary: reason, findings: [], files: [], warnings: [] };
  // A finding whose thread is resolved would count as open, and fail the check.
  const hasBlockingThread = blockers(recalled, run.options.failOn).some(({ placement }) => placement === 'inline');
  if (recalled.threadsError && hasBlockingThread) throw recalled.threadsError;

  const plan = asRecorded(await planReview(change, settings, history, run), run.replay);
  const declined = await recallDeclined(discussion, plan, run.secrets);
  const notice = await costNotice(plan, run);
  if (notice) (run.onNotice ?? session.progress)(notice);
  const results = await reviewBatches({ ...plan, declined }, session, run);
  run.signal?.throwIfAborted();

  const checked = await checkChange(fetched, plan.skips, run.secrets);
  const outcome = outcomeOf(plan, results, run.secrets);
  const report = {
    ...facts,
    ...outcome,
    fallbackModel: session.fallbackModel,
    findings: await withLineHashes(combineFindings(plan, results, checked), change.head),
    warnings: [...session.warnings, ...plan.warnings.map(run.secrets.mask), ...budget.warnings(), ...outcome.warnings],
  };
  if (!discussion) return report;

  const reader = readerOf(run, session.fallbackModel !== undefined, history.coverage);
  const coverage = coverageAfter(plan.coverage, reviewedLines(results), reader, history.coverage);
  return publish(discussion, report, coverage, run);
}

/** A review that cannot be posted is still returned, so that the entry point can show it. */
async function publish(discussion: Discussion, report: Report, coverage: Coverage, run: Run): Promise<Report> {
  try {
    return await discussion.publish(report, coverage);
  } catch (error) {
    const reason = run.secrets.mask(messageOf(error));
    return { ...report, unpublished: { reason, readOnly: error instanceof ReadOnlyError } };
  }
}
