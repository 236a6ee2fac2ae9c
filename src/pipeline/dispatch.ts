import pLimit from 'p-limit';
import { BlockedError } from '../agent/loop.ts';
import { writePrompt } from '../agent/prompt.ts';
import type { Session } from '../agent/session.ts';
import { reviewBatch } from '../agent/submission.ts';
import type { CheckedReview } from '../agent/validate.ts';
import type { DiffLine } from '../core/diff.ts';
import { linesOf } from '../diff/lines.ts';
import { ModelError } from '../models/model.ts';
import { plural } from '../util/plural.ts';
import { type Batch, isTiny, splitBatch } from './batches.ts';
import { brief } from './brief.ts';
import { effortOf } from './effort.ts';
import type { Plan } from './plan.ts';
import type { RecordedBatch } from './recorded.ts';
import type { Run } from './run.ts';

export type BatchResult = { batch: Batch } & ({ review: CheckedReview } | { review?: undefined; error: unknown });

/** When this many tiny batches are too long, so is the prompt's fixed part. */
const MOST_TOO_LONG = 3;
/** When a filter stops this many single files in a row, the cause is in what they share, such as the description. */
const MOST_BLOCKED = 5;

/** Reviews the batches in parallel, in order. One that fails does not affect the others. */
export async function reviewBatches(plan: Plan, session: Session, { options, replay }: Run): Promise<BatchResult[]> {
  const { surroundings, secondLook } = effortOf(options);
  const rules = { secondLook, acceptsRepeatedQuotes: replay?.acceptsRepeatedQuotes ?? false };
  let tooLong = 0;
  let blocked = 0;
  // One at a time, so that the riskiest batch is also the first to use the budget.
  const inOrder = pLimit(1);

  async function attempt(batch: RecordedBatch): Promise<BatchResult[]> {
    try {
      session.budget.check();
      const briefing = await inOrder(() => brief(batch, plan, surroundings));
      const prompt = writePrompt(briefing);
      const id = batch.recordedId ?? prompt.id;
      const review = await reviewBatch({ ...prompt, id, text: session.secrets.mask(prompt.text) }, session, rules);
      const fixable = briefing.earlier.filter(({ stale }) => stale || plan.mayFix);
      const fixed = review.fixed.filter((id) => fixable.some((each) => each.id === id));
      blocked = 0;
      return [{ batch, review: { ...review, fixed } }];
    } catch (error) {
      const parts = smallerBatches(batch, error);
      if (parts.length === 0) return [{ batch, error }];
      const cause =
        error instanceof BlockedError ? 'A content filter stopped the model' : 'The request was too long for the model';
      session.progress(`${cause}; trying it in smaller parts`);
      const results: BatchResult[] = [];
      for (const part of parts) results.push(...(await attempt(part)));
      return results;
    }
  }

  /** What to try after a failure. It ends the whole review if nothing else can succeed either. */
  function smallerBatches(batch: Batch, error: unknown): Batch[] {
    if (error instanceof BlockedError) {
      if (blocked >= MOST_BLOCKED) return [];
      if (batch.files.length > 1) return splitBatch(batch);
      // The cause may be in the code of another file that was shown beside this one.
      if (batch.room > 0) return [{ ...batch, room: 0 }];
      blocked++;
    }
    if (!(error instanceof ModelError)) return [];
    if (error.kind === 'fatal') session.budget.halt(error);
    if (error.kind !== 'context') return [];
    const parts = splitBatch(batch);
    if (parts.length === 0 && isTiny(batch)) tooLong++;
    if (parts.length === 0 && tooLong >= MOST_TOO_LONG) session.budget.halt(error);
    return parts;
  }

  const results = await pLimit(options.concurrency).map(plan.batches, (batch, index) => {
    const position = plan.batches.length > 1 ? ` (batch ${index + 1} of ${plan.batches.length})` : '';
    session.progress(`Reviewing ${plural(batch.files.length, 'file')} with ${session.model.name}${position}`);
    return attempt(batch);
  });
  return results.flat();
}

/** The lines that are in a batch that was reviewed, and in none that failed. */
export function reviewedLines(results: BatchResult[]): Set<DiffLine> {
  const linesIn = ({ batch }: BatchResult) => batch.files.flatMap(({ hunks }) => linesOf(hunks));
  const failed = new Set(results.filter(({ review }) => !review).flatMap(linesIn));
  return new Set(results.flatMap(linesIn).filter((line) => !failed.has(line)));
}
