import type { StreamingInit } from '../net/fetch.ts';
import type { Endpoint } from './endpoint.ts';
import { DONE_EVENT, errorIn, parseBody } from './events.ts';
import { Failure, isWebPage, UNFINISHED_STREAM } from './failure.ts';
import { IdleTimer } from './idle-timer.ts';
import type { JsonObject } from './json.ts';

/** How long a stream may stay open after its final event. */
const CLOSING_SECONDS = 0.5;
const TRAILING_EVENT_SECONDS = 5;
const ERROR_BODY_SECONDS = 5;

/** How a protocol writes its streams. */
interface StreamFormat {
  /** Whether this event shows that the reply is complete. */
  isFinal(event: JsonObject): boolean;
  /** More events may follow the final one, such as the usage. */
  hasTrailingEvents?: boolean;
  /** The SDK skips events that have no name. */
  named?: boolean;
}

/**
 * Makes the fetch under an SDK. It answers with a complete stream that holds no error, whatever form the server chose.
 * All else is thrown as a `Failure`, so that one policy sees each provider's raw answer.
 */
export type SdkFetch = (format: StreamFormat) => typeof fetch;

export function createSdkFetch(send: typeof fetch, endpoint: Endpoint, mayStream: () => boolean): SdkFetch {
  return (format) => async (input, init) => {
    const streaming = { url: new URL(String(input)), body: String(init?.body) };
    for (const [name, value] of endpoint.url.searchParams) streaming.url.searchParams.set(name, value);
    const { url, body } = mayStream() ? streaming : withoutStreaming(streaming);

    const sentHeaders = new Headers(init?.headers);
    // A proxy that compresses a stream holds its events back, which would look like silence.
    if (!sentHeaders.has('accept-encoding')) sentHeaders.set('accept-encoding', 'identity');
    for (const [name, value] of endpoint.extraHeaders) sentHeaders.set(name, value);

    const idle = new IdleTimer(endpoint.idleTimeout, url);
    const request: StreamingInit = {
      ...init,
      headers: sentHeaders,
      body,
      signal: init?.signal ? AbortSignal.any([init.signal, idle.signal]) : idle.signal,
      streamBody: true,
      // The code under review goes to the host that the operator named, or nowhere.
      redirect: 'manual',
    };
    const response = await send(url, request).catch((error) => idle.fail(error));
    const { ok, status, headers } = response;
    const chunks = idle.watch(response.body);
    // Bedrock's binary frames are left to its SDK.
    if (ok && headers.get('content-type')?.includes('amazon.eventstream')) {
      return new Response(ReadableStream.from(chunks), { headers });
    }

    const failure = (error: unknown) => new Failure({ url, status, headers, error, sentHeaders });
    if (!ok) throw failure(await readError(chunks, idle));
    const events = completeEvents(await readReply(chunks, format, idle), format, failure);
    return new Response(ReadableStream.from(serverSentEvents(events, format)), {
      headers: { ...Object.fromEntries(headers), 'content-type': 'text/event-stream' },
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

/** The status says that the request failed, even if the body breaks off or never ends. */
async function readError(chunks: AsyncIterable<Uint8Array>, idle: IdleTimer): Promise<unknown> {
  const parts: Uint8Array[] = [];
  idle.endIn(ERROR_BODY_SECONDS);
  try {
    for await (const chunk of chunks) parts.push(chunk);
  } catch {
    // What has arrived may still name the cause.
  }
  const text = new TextDecoder().decode(Buffer.concat(parts));
  const events = parseBody(text)?.events ?? [];
  return events.map(errorIn).find(Boolean) ?? events[0] ?? text;
}

/** The answer's text. After a final event or an error, it does not matter if the connection stays open or breaks. */
async function readReply(chunks: AsyncIterable<Uint8Array>, format: StreamFormat, idle: IdleTimer): Promise<string> {
  const decoder = new TextDecoder();
  let text = '';
  let openLine = '';
  let hasEnded = false;
  try {
    for await (const chunk of chunks) {
      const piece = decoder.decode(chunk, { stream: true });
      const end = piece.lastIndexOf('\n') + 1;
      const lines = end > 0 ? openLine + piece.slice(0, end) : '';
      openLine = end > 0 ? piece.slice(end) : openLine + piece;
      text += lines;

      const events = parseBody(lines)?.events.filter(({ type }) => type !== 'ping') ?? [];
      hasEnded ||= events.some((event) => format.isFinal(event) || errorIn(event));
      if (!hasEnded || events.length === 0) continue;
      const expectsMore = format.hasTrailingEvents && !events.includes(DONE_EVENT);
      idle.endIn(expectsMore ? TRAILING_EVENT_SECONDS : CLOSING_SECONDS);
    }
  } catch (error) {
    if (hasEnded) return text;
    throw error;
  }
  return text + openLine;
}

function completeEvents(text: string, format: StreamFormat, failure: (error: unknown) => Failure) {
  const body = parseBody(text);
  const error = body?.events.map(errorIn).find(Boolean);

  if (error) throw failure(error);
  // A broken answer is not quoted, as it may hold the model's words.
  if (!body) throw failure(isWebPage(text) ? text : 'the answer is incomplete, or is not JSON');
  if (body.streamed && !body.events.some(format.isFinal)) throw failure(UNFINISHED_STREAM);
  return body.events.filter((event) => event !== DONE_EVENT);
}

/** Each event is a chunk of its own, because the SDKs copy the rest of a chunk for every event in it. */
function* serverSentEvents(events: JsonObject[], { named }: StreamFormat): Generator<Uint8Array> {
  for (const event of events) {
    const name = named ? `event: ${event.type ?? 'message'}\n` : '';
    yield Buffer.from(`${name}data: ${JSON.stringify(event)}\n\n`);
  }
}
