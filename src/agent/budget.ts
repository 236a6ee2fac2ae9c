import { setMaxListeners } from 'node:events';
import type { Options } from '../config/options.ts';
import { ServiceError } from '../core/errors.ts';
import type { Report } from '../core/report.ts';
import type { Reply } from '../models/model.ts';
import { tokensIn } from '../models/tokens.ts';
import { grouped } from '../util/plural.ts';
import { timerDelay } from '../util/waiting.ts';

/** A budget ran out. The message says which, and how to raise it. */
export class BudgetError extends ServiceError {}

/** Past this share of the time or the money, conversations are told to finish. */
const NEARLY = 0.85;

/** What one review may spend, shared by its parallel conversations. */
export class Budget {
  readonly usage: Report['usage'] = { requests: 0, inputTokens: 0, cachedTokens: 0, outputTokens: 0 };
  /** Fires when time is up or the run is abandoned. */
  readonly signal: AbortSignal;
  readonly #options: Options;
  readonly #started = Date.now();
  readonly #timer: NodeJS.Timeout;
  /** Tokens spent, and those of the requests under way. */
  #committed = 0;
  #halted?: Error;

  constructor(options: Options, abandoned?: AbortSignal) {
    this.#options = options;
    const deadline = new AbortController();
    const timeUp = new BudgetError(`The time limit of ${options.timeout} s ran out. Raise timeout.`);
    this.#timer = setTimeout(() => deadline.abort(timeUp), timerDelay(options.timeout));
    this.signal = abandoned ? AbortSignal.any([abandoned, deadline.signal]) : deadline.signal;
    // Every request listens to it, and Node would print a warning at the eleventh.
    setMaxListeners(0, this.signal);
  }

  /** Makes a request of about `tokens`, if the budget allows one. */
  async spend(tokens: number, request: () => Promise<Reply>): Promise<Reply> {
    this.check(tokens);
    this.#committed += tokens;
    this.usage.requests++;
    try {
      const reply = await request();
      this.#record(reply, tokens);
      return reply;
    } finally {
      this.#committed -= tokens;
    }
  }

  /** Throws whatever forbids another request. */
  check(tokens = 0): void {
    const { maxTokens, maxCost } = this.#options;
    if (this.#halted) throw this.#halted;
    this.signal.throwIfAborted();
    if (this.#committed + tokens > maxTokens) {
      throw new BudgetError(`The budget of ${grouped(maxTokens)} tokens ran out. Raise max-tokens.`);
    }
    if ((this.usage.costUsd ?? 0) >= maxCost) {
      throw new BudgetError(`The budget of $${maxCost} ran out. Raise max-cost.`);
    }
  }

  /** Whether a conversation of this size should finish with its next request. */
  isNearlySpent(tokens: number): boolean {
    const { maxTokens, maxCost, timeout } = this.#options;
    return (
      this.#committed + 2.5 * tokens > maxTokens ||
      (this.usage.costUsd ?? 0) > NEARLY * maxCost ||
      Date.now() - this.#started > NEARLY * timeout * 1000
    );
  }

  /** Says so if the operator asked for a limit that could not be kept. */
  warnings(): string[] {
    const { outputTokens, costUsd } = this.usage;
    const unpriced = this.#options.maxCostIsSet && outputTokens > 0 && costUsd === undefined;
    return unpriced ? ["This model's price is not known, so max-cost had no effect. Set max-tokens instead."] : [];
  }

  /** No further request is made; each gets this error. */
  halt(error: Error): void {
    this.#halted ??= error;
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  #record({ usage, text, calls }: Reply, estimate: number): void {
    this.usage.inputTokens += usage.inputTokens;
    this.usage.cachedTokens += usage.cachedTokens;
    this.usage.outputTokens += usage.outputTokens;
    if (usage.costUsd !== undefined) this.usage.costUsd = (this.usage.costUsd ?? 0) + usage.costUsd;
    // A server that reports no usage must not get an endless budget.
    this.#committed += usage.inputTokens + usage.outputTokens || estimate + tokensIn([text, calls]);
  }
}
