import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';

const CONNECT_SECONDS = 15;
const KEEP_ALIVE_SECONDS = 30;
const MOST_MEGABYTES = 128;
const MOST_BYTES = MOST_MEGABYTES * 1024 * 1024;

export interface Outgoing {
  url: URL;
  method: string;
  headers: Record<string, string>;
  body?: Buffer;
  signal?: AbortSignal;
  /** Called whenever a part of the answer arrives. */
  onData?: () => void;
}

interface Incoming {
  status: number;
  headers: Headers;
  body: Buffer;
}

/** One request and its whole answer. Follows no redirect. */
export type Exchange = (outgoing: Outgoing) => Promise<Incoming>;

export const sendDirect: Exchange = async ({ url, body, onData, ...options }) => {
  const client = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const request = client.request(url, { ...options, timeout: CONNECT_SECONDS * 1000 }, resolve);
    // Only connecting is timed: a model may think in silence for as long as the caller allows.
    request.on('timeout', () => {
      if (request.socket?.connecting)
        request.destroy(Object.assign(new Error('connect timeout'), { code: 'ETIMEDOUT' }));
    });
    // Routers drop a connection that is silent for minutes, and tell neither side.
    request.setSocketKeepAlive(true, KEEP_ALIVE_SECONDS * 1000);
    request.on('error', reject).end(body);
  });
  return receive(response.statusCode ?? 0, response.headers, response, onData);
};

export async function receive(
  status: number,
  raw: IncomingHttpHeaders,
  stream: AsyncIterable<Buffer>,
  onData?: () => void,
): Promise<Incoming> {
  onData?.();
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(raw))
    for (const value of [values].flat()) headers.append(name, value);

  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    onData?.();
    size += chunk.length;
    if (size > MOST_BYTES) throw new Error(`the answer is larger than ${MOST_MEGABYTES} MB`);
    chunks.push(chunk);
  }
  const body = Buffer.concat(chunks);
  if (size === 0 || headers.get('content-encoding') !== 'gzip') return { status, headers, body };

  const { gunzipSync } = await import('node:zlib');
  return { status, headers, body: gunzipSync(body, { maxOutputLength: MOST_BYTES }) };
}
