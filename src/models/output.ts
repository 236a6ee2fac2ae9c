import type { Options } from '../config/options.ts';
import { addUsage } from '../core/report.ts';
import type { Reply } from './model.ts';
import type { ReasoningLevel } from './protocols/protocol.ts';
import type { RetriedRequest } from './retry.ts';
import type { ModelService } from './service.ts';
import { tokensIn } from './tokens.ts';

type OutputOptions = Partial<Pick<Options, 'effort' | 'reasoning' | 'maxOutputTokens'>>;

const LEVEL_BY_EFFORT = { fast: 'low', normal: 'medium', thorough: 'high' } as const;
const THINKING_ROOM = { off: 0, low: 16_384, medium: 32_768, high: 49_152 };
const LOWER_LEVEL = { high: 'medium', medium: 'low', low: 'off', off: 'off' } as const;
/** The most that the current models of all three vendors can write. */
const LARGEST_CAP = 64_000;
/** Each protocol wraps the messages and the tools in some fields of its own. */
const PROTOCOL_OVERHEAD = 1.1;
const MOST_REPEATS = 2;

interface OutputPlan {
  reasoning: ReasoningLevel;
  thinkingRoom: number;
}

/** Chooses the reasoning level and the output cap of each request, and changes them when a reply is cut off. */
export class OutputPlanner {
  readonly #service: ModelService;
  readonly #fixedCap?: number;
  readonly #firstPlan: OutputPlan;
  /** A change holds for one review, which its signal identifies. A server uses one model for many reviews. */
  readonly #plans = new WeakMap<AbortSignal, OutputPlan>();

  constructor(
    service: ModelService,
    { effort = 'normal', reasoning = LEVEL_BY_EFFORT[effort], maxOutputTokens }: OutputOptions,
  ) {
    this.#service = service;
    this.#fixedCap = maxOutputTokens;
    this.#firstPlan = { reasoning, thinkingRoom: THINKING_ROOM[reasoning] };
  }

  async complete(request: RetriedRequest, repeats = 0): Promise<Reply> {
    const plan = this.#plans.get(request.signal) ?? this.#firstPlan;
    const answerTokens = this.#fixedCap ?? request.maxOutputTokens;
    const maxOutputTokens = this.#capFor(request, plan.thinkingRoom);
    const reply = await this.#service.ask({ ...request, reasoning: plan.reasoning, answerTokens, maxOutputTokens });
    const next = reply.stop === 'length' && this.#afterCutOff(request, plan);
    if (!next) return reply;

    this.#plans.set(request.signal, next);
    // A model that was cut off in plain text is told so by the caller, since it may be repeating itself.
    if (repeats === MOST_REPEATS || (reply.text.trim() && reply.calls.length === 0)) return reply;
    const change = next.reasoning === plan.reasoning ? 'a higher output cap' : `reasoning set to ${next.reasoning}`;
    request.onRetry?.(`The reply was cut off; asking again with ${change}.`);

    // The first reply was billed, so it is returned if no second one comes. A lasting error ends the next request.
    const again = await this.complete(request, repeats + 1).catch(() => undefined);
    if (!again) return { ...reply, calls: [], native: undefined, keptReasoning: undefined };
    return { ...again, promptTokens: reply.usage.inputTokens, usage: addUsage(reply.usage, again.usage) };
  }

  #capFor({ system, tools, messages, maxOutputTokens }: RetriedRequest, thinkingRoom: number): number {
    const { outputCeiling, contextWindow } = this.#service;
    if (this.#fixedCap) return this.#fixedCap;
    // Some servers refuse a request whose prompt and cap together exceed the window.
    const sent = messages.map((message) => (message.role === 'assistant' && message.reply.native) || message);
    const free = contextWindow - Math.ceil(tokensIn([system, tools, sent]) * PROTOCOL_OVERHEAD);
    return Math.max(maxOutputTokens, Math.min(maxOutputTokens + thinkingRoom, free, LARGEST_CAP, outputCeiling));
  }

  #afterCutOff(request: RetriedRequest, plan: OutputPlan): OutputPlan | undefined {
    const canGrow = this.#capFor(request, LARGEST_CAP) > 1.25 * this.#capFor(request, plan.thinkingRoom);
    if (canGrow) return { ...plan, thinkingRoom: LARGEST_CAP };
    return plan.reasoning === 'off' ? undefined : { ...plan, reasoning: LOWER_LEVEL[plan.reasoning] };
  }
}
