import pLimit from 'p-limit';
import { review } from '../agent/loop.ts';
import { writePrompt } from '../agent/prompt.ts';
import type { Session } from '../agent/session.ts';
import type { Verdict } from '../agent/validate.ts';
import { ModelError } from '../models/model.ts';
import { plural } from '../util/plural.ts';
import { type Batch, isTiny, splitBatch } from './batches.ts';
import { brief } from './brief.ts';
import type { Plan } from './plan.ts';

export type BatchResult = { batch: Batch } & ({ verdict: Verdict } | { verdict?: undefined; error: unknown });

/** When this many tiny batches are too long, so is the prompt's fixed part. */
const MOST_REFUSALS = 3;

/** Reviews the batches in parallel, in order. One that fails costs the others nothing. */
export async function reviewBatches(
  plan: Plan,
  session: Session,
  { concurrency, surroundings }: { concurrency: number; surroundings: boolean },
): Promise<BatchResult[]> {
  let refusals = 0;
  // One at a time, so that the riskiest batch also has the first claim on the budget.
  const inOrder = pLimit(1);

  async function attempt(batch: Batch): Promise<BatchResult[]> {
    try {
      session.budget.check();
      const briefing = await inOrder(() => brief(batch, plan, surroundings));
      const prompt = writePrompt(briefing);
      const verdict = await review({ ...prompt, text: session.secrets.mask(prompt.text) }, session);
      const fixable = briefing.earlier.filter(({ stale }) => stale || plan.mayFix);
      const fixed = verdict.fixed.filter((id) => fixable.some((each) => each.id === id));
      return [{ batch, verdict: { ...verdict, fixed } }];
    } catch (error) {
      if (!(error instanceof ModelError)) return [{ batch, error }];
      const parts = error.kind === 'context' ? splitBatch(batch) : [];
      if (parts.length > 0) return retry(parts);
      if (error.kind === 'context' && isTiny(batch)) refusals++;
      if (error.kind === 'fatal' || (error.kind === 'context' && refusals >= MOST_REFUSALS)) session.budget.halt(error);
      return [{ batch, error }];
    }
  }

  async function retry(parts: Batch[]): Promise<BatchResult[]> {
    session.progress('The request was too long for the model; trying it in smaller parts');
    const results: BatchResult[] = [];
    for (const part of parts) results.push(...(await attempt(part)));
    return results;
  }

  const results = await pLimit(concurrency).map(plan.batches, (batch, index) => {
    const position = plan.batches.length > 1 ? ` (batch ${index + 1} of ${plan.batches.length})` : '';
    session.progress(`Reviewing ${plural(batch.files.length, 'file')} with ${session.model.name}${position}`);
    return attempt(batch);
  });
  return results.flat();
}
