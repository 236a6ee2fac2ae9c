import type { WatchedInit } from '../net/fetch.ts';
import type { Endpoint } from './endpoint.ts';
import { DONE_EVENT, errorIn, parseBody } from './events.ts';
import { Failure, isWebPage, UNFINISHED_STREAM } from './failure.ts';
import type { JsonObject } from './json.ts';

const LONGEST_TIMER = 2 ** 31 - 1;

/** What the wire must know of a protocol's streams. */
interface StreamFormat {
  /** Whether this event shows that the reply is complete. */
  isFinal(event: JsonObject): boolean;
  /** The SDK skips events that have no name. */
  named?: boolean;
}

/**
 * Makes the fetch under an SDK. It answers with a complete stream that holds no error, whatever form the server chose.
 * All else is thrown as a `Failure`, so that one policy sees each provider's raw answer.
 */
export type Wire = (format: StreamFormat) => typeof fetch;

export function createWire(send: typeof fetch, endpoint: Endpoint, mayStream: () => boolean): Wire {
  return (format) => async (input, init) => {
    const url = new URL(String(input));
    for (const [name, value] of endpoint.url.searchParams) url.searchParams.set(name, value);
    const headers = new Headers(init?.headers);
    // A proxy that compresses a stream holds its events back, which would look like silence.
    if (!headers.has('accept-encoding')) headers.set('accept-encoding', 'identity');
    for (const [name, value] of endpoint.extraHeaders) headers.set(name, value);

    const streaming = { url, body: String(init?.body) };
    const request = mayStream() ? streaming : withoutStreaming(streaming);
    const response = await sendUntilSilent(send, request.url, { ...init, headers, body: request.body }, endpoint);
    // Bedrock's binary frames are left to its SDK.
    if (response.ok && response.headers.get('content-type')?.includes('amazon.eventstream')) return response;

    const events = await completeEvents(response, request.url, format);
    const nameOf = ({ type = 'message' }: JsonObject) => (format.named ? `event: ${type}\n` : '');
    const stream = events.map((event) => `${nameOf(event)}data: ${JSON.stringify(event)}\n\n`).join('');
    return new Response(stream, {
      headers: { ...Object.fromEntries(response.headers), 'content-type': 'text/event-stream' },
    });
  };
}

/** Gemini asks for a stream in the URL, and the other protocols in the body. */
function withoutStreaming({ url, body }: { url: URL; body: string }): { url: URL; body: string } {
  const { stream, stream_options: _, ...fields } = JSON.parse(body);
  const plain = new URL(url.href.replace(':streamGenerateContent', ':generateContent'));
  plain.searchParams.delete('alt');
  return { url: plain, body: stream ? JSON.stringify({ ...fields, stream: false }) : body };
}

async function sendUntilSilent(send: typeof fetch, url: URL, init: RequestInit, { idleTimeout }: Endpoint) {
  const idle = new AbortController();
  const timer = setTimeout(() => idle.abort(), Math.min(idleTimeout * 1000, LONGEST_TIMER));
  const watched: WatchedInit = {
    ...init,
    signal: init.signal ? AbortSignal.any([init.signal, idle.signal]) : idle.signal,
    onData: () => timer.refresh(),
    // The code under review goes to the host that the operator named, or nowhere.
    redirect: 'manual',
  };
  try {
    return await send(url, watched);
  } catch (network) {
    throw new Failure(idle.signal.aborted ? { url, silence: idleTimeout } : { url, network });
  } finally {
    clearTimeout(timer);
  }
}

async function completeEvents(response: Response, url: URL, { isFinal }: StreamFormat): Promise<JsonObject[]> {
  const { ok, status, headers } = response;
  const failure = (error: unknown) => new Failure({ url, status, headers, error });
  const text = await response.text();
  const body = parseBody(text);
  const error = body?.events.map(errorIn).find(Boolean);

  if (error || !ok) throw failure(error ?? body?.events[0] ?? text);
  // A broken answer is not quoted, as it may hold the model's words.
  if (!body) throw failure(isWebPage(text) ? text : 'the answer is incomplete, or is not JSON');
  if (body.streamed && !body.events.some(isFinal)) throw failure(UNFINISHED_STREAM);
  return body.events.filter((event) => event !== DONE_EVENT);
}
