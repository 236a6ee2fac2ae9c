import { Failure, isWebPage } from './failure.ts';
import { asObject, isObject, type JsonObject, parseJson } from './json.ts';
import type { Quirks } from './quirks.ts';

/**
 * The fetch under every SDK. What comes back from it is a JSON object with no error in it. All else is thrown as a
 * `Failure`, so that one policy sees each provider's raw answer, whatever its SDK would have made of it.
 */
export function createWire(send: typeof fetch, quirks: Quirks, query: URLSearchParams): typeof fetch {
  return async (input, init) => {
    const url = new URL(String(input));
    for (const [name, value] of query) url.searchParams.set(name, value);
    const sent = quirks.apply(JSON.parse(String(init?.body)));

    // A redirect is not followed: the code under review goes to the host that the operator named, or nowhere.
    const response = await send(url, { ...init, body: JSON.stringify(sent), redirect: 'manual' }).catch((network) => {
      throw new Failure({ url, sent, network });
    });
    const text = await response.text();
    const { ok, status, headers } = response;
    const error = ok ? errorInSuccess(text) : (errorIn(parseJson(text)) ?? parseJson(text) ?? text);
    if (error !== undefined) throw new Failure({ url, sent, status, headers, error });
    return new Response(text, { headers: { 'content-type': 'application/json' } });
  };
}

/** A broken answer is not quoted, as it may hold the model's words. */
function errorInSuccess(text: string): unknown {
  const body = parseJson(text);
  if (isObject(body) || errorIn(body)) return errorIn(body);
  return isWebPage(text) ? text : 'the answer is not a JSON object';
}

/** Gateways that have already sent a 200 put the error in the body, or in its first choice. */
function errorIn(body: unknown): unknown {
  const top = first(body);
  const choice = first(top.choices);
  if (top.object === 'error') return top;
  return top.error || choice.error || (choice.finish_reason === 'error' ? 'generation failed' : undefined);
}

const first = (value: unknown): JsonObject => asObject(Array.isArray(value) ? value[0] : value);
