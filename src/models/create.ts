import { setTimeout } from 'node:timers/promises';
import { DEFAULT_TIMEOUT } from '../config/options.ts';
import { createFetch } from '../net/fetch.ts';
import { type ModelChoice, resolveEndpoint, resolveFallback } from './choice.ts';
import type { Endpoint } from './endpoint.ts';
import { withFallback } from './fallback.ts';
import type { Model } from './model.ts';
import { OutputPlanner } from './output.ts';
import { costOf } from './price.ts';
import type { RetriedRequest, Sleep } from './retry.ts';
import { ModelService } from './service.ts';

export { MissingKeyError, type ModelChoice } from './choice.ts';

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
  const timeLimit = choice.timeout ?? DEFAULT_TIMEOUT;

  function open(endpoint: Endpoint) {
    const service = new ModelService(endpoint, { fetch, sleep, timeLimit });
    const planner = new OutputPlanner(service, choice);
    const complete = (request: RetriedRequest) => planner.complete(request);
    return { name: `${endpoint.provider}/${endpoint.model}`, service, complete };
  }

  const endpoint = resolveEndpoint(choice, env);
  const fallbackEndpoint = resolveFallback(choice, endpoint, env);
  // A first model that hangs must leave time for the fallback model.
  const idleTimeout = fallbackEndpoint ? Math.min(endpoint.idleTimeout, timeLimit / 2) : endpoint.idleTimeout;
  const first = open({ ...endpoint, idleTimeout });
  const fallback = fallbackEndpoint && open(fallbackEndpoint);

  return {
    name: first.name,
    contextWindow: endpoint.contextWindow,
    complete: fallback ? withFallback(first.complete, fallback.complete, fallback.name) : first.complete,
    priceOf: (usage) => costOf(endpoint, usage),
    preload() {
      // Node loads its fetch classes on first use, which costs more than most SDKs do.
      const loading = first.service.adapter().then(() => new Headers());
      // A failure to load is reported by the first request.
      loading.catch(() => {});
    },
  };
}

const wait: Sleep = (milliseconds, signal) => setTimeout(milliseconds, undefined, { signal });
