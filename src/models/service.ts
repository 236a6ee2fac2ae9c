import { messageOf } from '../core/errors.ts';
import { causes } from '../net/errors.ts';
import { lazy } from '../util/lazy.ts';
import { untilAborted } from '../util/waiting.ts';
import { diagnose, filterIn } from './diagnose.ts';
import type { Endpoint, ProtocolName } from './endpoint.ts';
import { Failure } from './failure.ts';
import { ModelError, type Reply } from './model.ts';
import { costOf } from './price.ts';
import type { Adapter, AdapterReply, AdapterRequest, Protocol } from './protocols/protocol.ts';
import { Quirks } from './quirks.ts';
import { type RetriedRequest, Retries, type Sleep } from './retry.ts';
import { createSdkFetch } from './sdk-fetch.ts';
import { withoutReasoning } from './thinking.ts';
import { Throttle } from './throttle.ts';
import { normalizeTurns } from './turns.ts';

const PROTOCOLS: Record<ProtocolName, () => Promise<{ connect: Protocol }>> = {
  anthropic: () => import('./protocols/anthropic.ts'),
  chat: () => import('./protocols/chat.ts'),
  gemini: () => import('./protocols/gemini.ts'),
  ollama: () => import('./protocols/ollama.ts'),
  responses: () => import('./protocols/responses.ts'),
};

const MOST_ADJUSTMENTS = 10;

export interface ServiceContext {
  fetch: typeof fetch;
  sleep: Sleep;
  /** Of a whole review, in seconds. */
  timeLimit: number;
}

/** One model on one server. Sends a request until it is answered, adapting to what the server refuses. */
export class ModelService {
  readonly #endpoint: Endpoint;
  readonly #context: ServiceContext;
  readonly #quirks = new Quirks();
  readonly #throttle = new Throttle();
  readonly #usualAdapter = lazy(() => this.#connect(this.#endpoint));
  readonly #responsesAdapter = lazy(() => {
    const { url, responsesUrl = url } = this.#endpoint;
    return this.#connect({ ...this.#endpoint, protocol: 'responses', url: responsesUrl });
  });
  #answers = 0;

  constructor(endpoint: Endpoint, context: ServiceContext) {
    this.#endpoint = endpoint;
    this.#context = context;
  }

  get contextWindow(): number {
    return this.#endpoint.contextWindow;
  }

  /** The most output that the server has said it takes. */
  get outputCeiling(): number {
    return this.#quirks.outputCeiling;
  }

  /** Loads the SDK on the first call. */
  adapter(): Promise<Adapter> {
    return this.#quirks.responses === 'wanted' ? this.#responsesAdapter() : this.#usualAdapter();
  }

  /** Throws a `ModelError`, or the signal's reason. */
  async ask(given: AdapterRequest & RetriedRequest): Promise<Reply> {
    const request = { ...given, messages: normalizeTurns(given.messages) };
    const retries = new Retries(request, this.#context.timeLimit);
    const answersBefore = this.#answers;
    // Longer conversations go first, so that a small quota finishes some batches instead of starting all.
    const priority = request.messages.length;

    const reply = await this.#throttle.run(priority, request.signal, async (slowDown) => {
      const result = await this.#sendAdapting(request);
      if (!(result instanceof Failure)) return this.#countAnswer(result);
      const blockedBy = filterIn(result);
      if (blockedBy) return blockedReply(blockedBy);

      const diagnosis = diagnose(result, this.#endpoint, {
        hasTools: request.tools.length > 0,
        hasAnswered: this.#answers > 0,
        answersOthers: this.#answers > answersBefore,
      });
      const milliseconds = retries.next(result, diagnosis);
      if (diagnosis.outage) slowDown();
      // The request keeps its place in the throttle while it waits, so that the server gets fewer requests.
      await this.#context.sleep(milliseconds, request.signal).catch(() => request.signal.throwIfAborted());
      return undefined;
    });
    return this.#toReply(reply);
  }

  #countAnswer(reply: AdapterReply): AdapterReply {
    this.#answers++;
    this.#throttle.speedUp();
    return reply;
  }

  async #sendAdapting(request: AdapterRequest): Promise<AdapterReply | Failure> {
    const { signal, onRetry } = request;
    for (let adjustments = 0; ; adjustments++) {
      const adapter = await this.adapter();
      const prepared = this.#quirks.prepare(request, adapter);
      // The clouds' libraries take no signal while they sign in.
      const result = await untilAborted(signal, () => adapter.send(prepared.body, signal)).catch((error) => {
        signal.throwIfAborted();
        return failureIn(error, this.#endpoint);
      });
      // An SDK ends a stream in silence when the signal fires.
      signal.throwIfAborted();
      if (!(result instanceof Failure) || filterIn(result) || adjustments === MOST_ADJUSTMENTS) return result;

      const adjustment = this.#quirks.learn(result, prepared);
      if (!adjustment) return result;
      onRetry?.(adjustment);
    }
  }

  async #toReply({ model, cacheWriteTokens, ...reply }: AdapterReply): Promise<Reply> {
    const costUsd = reply.usage.costUsd ?? (await costOf(this.#endpoint, reply.usage, { model, cacheWriteTokens }));
    const usage = costUsd === undefined ? reply.usage : { ...reply.usage, costUsd };
    return { ...reply, text: withoutReasoning(reply.text), usage };
  }

  async #connect(endpoint: Endpoint): Promise<Adapter> {
    const { connect } = await PROTOCOLS[endpoint.protocol]();
    const fetchFor = createSdkFetch(this.#context.fetch, endpoint, () => this.#quirks.mayStream);
    return connect(endpoint, fetchFor);
  }
}

function blockedReply(blockedBy: string): AdapterReply {
  return {
    text: '',
    calls: [],
    stop: 'blocked',
    blockedBy,
    usage: { inputTokens: 0, cachedTokens: 0, outputTokens: 0 },
  };
}

function failureIn(error: unknown, { url }: Endpoint): Failure {
  const chain = causes(error);
  const failure = chain.find((each) => each instanceof Failure);
  if (failure) return failure;
  throw (
    chain.find((each) => each instanceof ModelError) ??
    new ModelError(
      'failed',
      `The answer from ${url.host} could not be read (${messageOf(error)}). Check that the provider and the base URL go together.`,
    )
  );
}
