import type { ClientRequest, IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { pipeline, type Readable } from 'node:stream';
import { OversizeError } from './errors.ts';

const CONNECT_SECONDS = 15;
const KEEP_ALIVE_SECONDS = 30;
const MOST_MEGABYTES = 128;

export interface Outgoing {
  url: URL;
  method: string;
  headers: Record<string, string>;
  body?: Buffer;
  signal?: AbortSignal;
}

interface Incoming {
  status: number;
  headers: Headers;
  /** Unpacked. It holds its socket until it is read to the end, or the signal fires. */
  body: AsyncIterable<Buffer>;
}

/** One request and its answer. Follows no redirect. */
export type Exchange = (outgoing: Outgoing) => Promise<Incoming>;

export const sendDirect: Exchange = async ({ url, body, signal, ...options }) => {
  const client = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    signal?.throwIfAborted();
    const request = client.request(url, { ...options, timeout: CONNECT_SECONDS * 1000 }, resolve);
    if (signal) stopOnAbort(request, signal);
    // Only connecting is timed: a model may think in silence for as long as the caller allows.
    request.on('timeout', () => {
      if (request.socket?.connecting)
        request.destroy(Object.assign(new Error('connect timeout'), { code: 'ETIMEDOUT' }));
    });
    // Routers drop a connection that is silent for minutes, and tell neither side.
    request.setSocketKeepAlive(true, KEEP_ALIVE_SECONDS * 1000);
    request.on('error', reject).end(body);
  });
  return receive(response.statusCode ?? 0, response.headers, response);
};

/** Node's own `signal` option ends the process if it fires when the answer has arrived but is not yet read. */
function stopOnAbort(request: ClientRequest, signal: AbortSignal): void {
  let response: IncomingMessage | undefined;
  const stop = () => (response ?? request).destroy(new Error('the request was stopped'));
  signal.addEventListener('abort', stop, { once: true });
  request.once('response', (incoming) => {
    response = incoming;
  });
  request.once('close', () => signal.removeEventListener('abort', stop));
}

export function receive(status: number, raw: IncomingHttpHeaders, stream: Readable): Incoming {
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(raw))
    for (const value of [values].flat()) headers.append(name, value);
  // An error that comes before the body is read must not end the process. Reading still throws it.
  stream.on('error', () => {});
  return { status, headers, body: readBody(stream, headers) };
}

async function* readBody(stream: Readable, headers: Headers): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of headers.get('content-encoding') === 'gzip' ? gunzip(stream) : stream) {
    size += chunk.length;
    if (size > MOST_MEGABYTES * 1024 * 1024) throw new OversizeError(`the answer is larger than ${MOST_MEGABYTES} MB`);
    yield chunk;
  }
}

async function* gunzip(stream: Readable): AsyncGenerator<Buffer> {
  const { createGunzip } = await import('node:zlib');
  try {
    yield* pipeline(stream, createGunzip(), () => {});
  } catch (error) {
    // An answer with no body, such as a 304, may still name the encoding.
    if (!stream.readableEnded || stream.readableDidRead) throw error;
  }
}
