import type { Endpoint } from '../endpoint.ts';
import type { ModelRequest, Reply } from '../model.ts';

export type ProtocolName = 'anthropic' | 'chat' | 'gemini' | 'ollama' | 'responses';

/** A protocol only translates. Errors, retries and prices are dealt with around it, the same way for all. */
export type Protocol = (endpoint: Endpoint, wire: typeof fetch) => Adapter | Promise<Adapter>;

type Adapter = (request: ModelRequest) => Promise<Turn>;

/** A reply, with what it takes to price it. */
export interface Turn extends Reply {
  /** The model that answered, which may be what an alias stands for. */
  model?: string;
  /** The part of the input that was written to the cache. */
  cacheWriteTokens?: number;
}

/**
 * The request's signal is the only deadline, and the retry policy is ours. The stand-in key keeps an SDK from looking
 * for credentials of its own, and never gets past `withHeaders`.
 */
export const SDK_OPTIONS = { apiKey: 'unused', timeout: 2 ** 31 - 1, maxRetries: 0, logLevel: 'off' } as const;

/** The root of the API without its query or a final slash, for a path to be appended. */
export const rootOf = (url: URL): string => url.origin + url.pathname.replace(/\/$/, '');

const SDK_HEADERS = ['accept', 'anthropic-version', 'content-type', 'user-agent'];

/** SDKs add headers from variables of their own, keys among them. Only `own` and the protocol's get through. */
export function withHeaders(wire: typeof fetch, own: Record<string, string | undefined>): typeof fetch {
  return (url, init) => {
    const headers = new Headers([...new Headers(init?.headers)].filter(([name]) => SDK_HEADERS.includes(name)));
    for (const [name, value] of Object.entries(own)) if (value) headers.set(name, value);
    return wire(url, { ...init, headers });
  };
}
