import type { Options } from '../config/options.ts';
import type { Report } from '../core/report.ts';

/** The limits on reviews, tokens and cost that several reviews share. */
export class SharedBudget {
  readonly #options: Options;
  readonly #mostReviews: number;
  readonly #spent = { reviews: 0, tokens: 0, cost: 0 };

  constructor(options: Options, mostReviews: number) {
    this.#options = options;
    this.#mostReviews = mostReviews;
  }

  /** The options for the next review, which may spend all that is left. */
  get nextOptions(): Options {
    const { maxTokens, maxCost } = this.#options;
    const cost = Number((maxCost - this.#spent.cost).toPrecision(6));
    return { ...this.#options, maxTokens: maxTokens - this.#spent.tokens, maxCost: cost };
  }

  /**
   * The flag that forbids another review, if one does. A review starts only if twice the average so far is left,
   * because a later review is better than an incomplete one.
   */
  get limitReached(): string | undefined {
    const { reviews, tokens, cost } = this.#spent;
    if (reviews >= this.#mostReviews) return '--limit';
    if (this.nextOptions.maxCost * reviews < 2 * cost) return '--max-cost';
    return this.nextOptions.maxTokens * reviews < 2 * tokens ? '--max-tokens' : undefined;
  }

  /** A run that asked the model nothing, as for a draft, does not count as a review. */
  charge({ usage }: Report): void {
    if (usage.requests > 0) this.#spent.reviews++;
    this.#spent.tokens += usage.inputTokens + usage.outputTokens;
    this.#spent.cost += usage.costUsd ?? 0;
  }
}
