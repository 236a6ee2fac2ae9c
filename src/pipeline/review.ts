import { Budget } from '../agent/budget.ts';
import type { Session } from '../agent/session.ts';
import { loadSettings } from '../config/load.ts';
import type { Change } from '../core/change.ts';
import { messageOf } from '../core/errors.ts';
import { type Coverage, type Discussion, type Forge, ReadOnlyError } from '../core/forge.ts';
import type { Report } from '../core/report.ts';
import { linesOf } from '../diff/lines.ts';
import { checkFile } from '../findings/checks.ts';
import { clip, oneLine, printable } from '../safety/text.ts';
import { closeLedgers } from './coverage.ts';
import { reviewBatches } from './dispatch.ts';
import { effortOf } from './effort.ts';
import { guardChange } from './guard.ts';
import { outcomeOf } from './outcome.ts';
import { planReview } from './plan.ts';
import type { Run } from './run.ts';
import { settleFindings } from './settle.ts';
import { IGNORED, whySkipChange } from './skips.ts';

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
  budget.signal.throwIfAborted();
  const discussion = run.post ? forge.discussion : undefined;
  const [fetched, history = { coverage: {}, findings: [] }] = await Promise.race([
    Promise.all([forge.fetchChange(), discussion?.recall()]),
    whenAborted(budget.signal),
  ]);
  const change = guardChange(fetched, run.secrets);
  const facts = { model: run.model.name, usage: budget.usage, revision: change.revision };

  const settings = await loadSettings(change.policy, run.settings);
  const excuse = run.automatic && whySkipChange(change, settings);
  if (excuse) return { ...facts, outcome: 'skipped', summary: excuse, findings: [], files: [], warnings: [] };

  const plan = await planReview(change, settings, history, run);
  const session = openSession(change, run, budget);
  const results = await reviewBatches(plan, session, { ...run.options, ...effortOf(run.options) });
  run.signal?.throwIfAborted();

  const checked = fetched.files
    .filter(({ path }) => plan.skips.get(path) !== IGNORED)
    .flatMap((file) => checkFile(file, run.secrets, !plan.skips.has(file.path)));
  const outcome = outcomeOf(plan, results, run.secrets);
  const report = {
    ...facts,
    ...outcome,
    findings: settleFindings(plan, results, checked),
    warnings: [...session.warnings, ...budget.warnings(), ...outcome.warnings],
  };
  if (!discussion) return report;

  const reviewed = results.flatMap(({ batch, verdict }) => (verdict ? batch.files : []));
  const coverage = closeLedgers(plan.ledgers, new Set(reviewed.flatMap(({ hunks }) => linesOf(hunks))));
  return publish(discussion, report, coverage, run);
}

function openSession(change: Change, { model, secrets, options, onProgress }: Run, budget: Budget): Session {
  const { turns, secondLook } = effortOf(options);
  const progress = (line: string) => onProgress?.(printable(clip(oneLine(secrets.mask(line)), 200)));
  const warnings = new Set(change.warnings?.map(secrets.mask));
  return { model, change, budget, secrets, maxTurns: turns, secondLook, toolFree: false, warnings, progress };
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

function whenAborted(signal: AbortSignal): Promise<never> {
  return new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
}
