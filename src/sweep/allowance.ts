import type { Options } from '../config/options.ts';
import type { Report } from '../core/report.ts';

/** What a whole sweep may use: so many reviews, tokens and dollars. */
export class Allowance {
  readonly #options: Options;
  readonly #limit: number;
  readonly #spent = { reviews: 0, tokens: 0, cost: 0 };

  constructor(options: Options, limit: number) {
    this.#options = options;
    this.#limit = limit;
  }

  /** The options for the next review, which may spend all that is left. */
  get rest(): Options {
    const { maxTokens, maxCost } = this.#options;
    const cost = Number((maxCost - this.#spent.cost).toPrecision(6));
    return { ...this.#options, maxTokens: maxTokens - this.#spent.tokens, maxCost: cost };
  }

  /**
   * The flag that forbids another review, if one does. A review is begun only if what is left would pay twice for the
   * average one so far: it is better put off than posted as cut short.
   */
  get reached(): string | undefined {
    const { reviews, tokens, cost } = this.#spent;
    if (reviews >= this.#limit) return '--limit';
    if (this.rest.maxCost * reviews < 2 * cost) return '--max-cost';
    return this.rest.maxTokens * reviews < 2 * tokens ? '--max-tokens' : undefined;
  }

  /** A run that asked the model nothing, as for a draft, is no review. */
  charge({ usage }: Report): void {
    if (usage.requests > 0) this.#spent.reviews++;
    this.#spent.tokens += usage.inputTokens + usage.outputTokens;
    this.#spent.cost += usage.costUsd ?? 0;
  }
}
