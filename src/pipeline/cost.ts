import { grouped } from '../util/plural.ts';
import { sizeOfBatch } from './batch-packing.ts';
import { effortOf } from './effort.ts';
import type { Plan } from './plan.ts';
import type { Run } from './run.ts';

/** A review with fewer tokens of changes than this needs no notice. */
const LARGE = 50_000;
/** Each turn sends the batch again. The estimate errs on the high side: many batches take one turn. */
const USUAL_TURNS = [2, 5];
const OUTPUT_TOKENS_PER_TURN = 1000;

/** One line on what a large review is likely to cost, to be shown before it starts. Nothing for a small one. */
export async function costNotice({ batches }: Plan, { model, options }: Run): Promise<string | undefined> {
  const tokens = batches.reduce((sum, batch) => sum + sizeOfBatch(batch), 0);
  if (tokens < LARGE) return undefined;
  const usages = USUAL_TURNS.map((usual) => Math.min(usual, effortOf(options).turns)).map((turns) => ({
    inputTokens: Math.min(tokens * turns, options.maxTokens),
    cachedTokens: 0,
    outputTokens: batches.length * turns * OUTPUT_TOKENS_PER_TURN,
  }));
  const prices = await Promise.all(usages.map((usage) => model.priceOf?.(usage)));
  const dollars = prices.flatMap((price) => (price === undefined ? [] : `$${price.toFixed(2)}`));
  const cost = dollars.length > 0 ? ` (${range(dollars)} without caching)` : '';
  const limit = usages.at(-1)?.inputTokens === options.maxTokens ? ' It may stop early, at the max-tokens limit.' : '';
  const likely = range(usages.map(({ inputTokens }) => rounded(inputTokens)));
  return `This review is large, and likely to use about ${likely} tokens${cost}.${limit}`;
}

const range = (ends: string[]): string => [...new Set(ends)].join(' to ');
const rounded = (count: number): string => grouped(Number(count.toPrecision(2)));
