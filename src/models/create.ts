import { setTimeout } from 'node:timers/promises';
import { createFetch } from '../net/fetch.ts';
import { lazy } from '../util/lazy.ts';
import { type ModelChoice, resolveEndpoint } from './choice.ts';
import type { Model, ModelRequest, Reply } from './model.ts';
import { costOf } from './price.ts';
import type { Protocol, ProtocolName } from './protocols/protocol.ts';
import { Quirks } from './quirks.ts';
import { type Sleep, withRetries } from './retry.ts';
import { tidy } from './turns.ts';
import { createWire } from './wire.ts';

export { MissingKeyError, type ModelChoice } from './choice.ts';

const PROTOCOLS: Record<ProtocolName, () => Promise<{ connect: Protocol }>> = {
  anthropic: () => import('./protocols/anthropic.ts'),
  chat: () => import('./protocols/chat.ts'),
  gemini: () => import('./protocols/gemini.ts'),
  ollama: () => import('./protocols/ollama.ts'),
  responses: () => import('./protocols/responses.ts'),
};

interface LazyModel extends Model {
  /** Starts loading the SDK now, to overlap other work. */
  preload(): void;
}

/** Checks the choice at once, and throws a `UsageError` if it cannot work. The SDK is loaded on first use. */
export function createModel(
  choice: ModelChoice,
  env: NodeJS.ProcessEnv,
  { fetch = createFetch(env), sleep = wait }: { fetch?: typeof globalThis.fetch; sleep?: Sleep } = {},
): LazyModel {
  const endpoint = resolveEndpoint(choice, env);
  const quirks = new Quirks();
  const wire = createWire(fetch, quirks, endpoint.url.searchParams);
  const load = (name: ProtocolName) => lazy(async () => (await PROTOCOLS[name]()).connect(endpoint, wire));
  const [usual, responses] = [load(endpoint.protocol), load('responses')];
  const adapter = () => (quirks.wantsResponses ? responses() : usual());

  async function complete(request: ModelRequest): Promise<Reply> {
    const tidied = { ...request, messages: tidy(request.messages) };
    const attempt = async () => (await adapter())(tidied);
    const { model, cacheWriteTokens, ...reply } = await withRetries(attempt, request, { endpoint, quirks, sleep });
    const costUsd = await costOf(endpoint.priceList, model ?? endpoint.model, reply.usage, cacheWriteTokens);
    return costUsd === undefined ? reply : { ...reply, usage: { ...reply.usage, costUsd } };
  }

  return {
    name: `${endpoint.provider}/${endpoint.model}`,
    contextWindow: endpoint.contextWindow,
    complete,
    preload() {
      // Node loads its fetch classes on first use, which costs more than most SDKs do.
      const loading = adapter().then(() => new Headers());
      // A failure to load is reported by the first request.
      loading.catch(() => {});
    },
  };
}

const wait: Sleep = (milliseconds, signal) => setTimeout(milliseconds, undefined, { signal });
