import { type Outgoing, sendDirect } from './exchange.ts';
import { createProxies } from './proxy.ts';

export { describeNetworkError } from './errors.ts';

const REDIRECTS = [301, 302, 303, 307, 308];
const MOST_REDIRECTS = 10;
const BODILESS = [204, 205, 304];
/** Credentials travel under many names, so only these follow a redirect to another origin. */
const PUBLIC_HEADER = /^(?:accept|accept-encoding|content-type|user-agent)$/;

export interface StreamingInit extends RequestInit {
  /** Hands the body over as it arrives. The caller must read all of it, or fire the signal. */
  streamBody?: boolean;
}

/**
 * The one transport, for forges and models. Unlike Node's own fetch it obeys the proxy variables, and waits for an
 * answer until the caller's signal says otherwise. Bodies are read whole, so an unread one holds no socket open.
 * Loading undici's fetch instead would slow every start (see docs/measurements.md), so undici serves proxies only.
 * Node itself adds `NODE_EXTRA_CA_CERTS` to every connection.
 */
export function createFetch(env: NodeJS.ProcessEnv): typeof fetch {
  const proxyFor = createProxies(env);

  return async (input, init?: StreamingInit) => {
    // A Request would pass a text through a stream, which is slow. An empty one gets the same content type.
    const text = typeof init?.body === 'string' ? init.body : undefined;
    const request = new Request(input, { ...init, ...(text && { body: '' }), signal: null });
    const signal = init?.signal ?? (input instanceof Request ? input.signal : undefined);
    let outgoing: Outgoing = {
      url: new URL(request.url),
      method: request.method,
      headers: { 'accept-encoding': 'gzip', 'user-agent': 'secondlook', ...Object.fromEntries(request.headers) },
      body: request.body ? Buffer.from(text ?? new Uint8Array(await request.arrayBuffer())) : undefined,
      signal,
    };

    try {
      for (let hops = 0; ; hops++) {
        const { status, headers, body } = await (proxyFor(outgoing.url) ?? sendDirect)(outgoing);
        const location = REDIRECTS.includes(status) && request.redirect !== 'manual' && headers.get('location');
        const content = init?.streamBody && !location ? ReadableStream.from(body) : await readWhole(body);
        if (!location) {
          const response = new Response(BODILESS.includes(status) ? null : content, { status, headers });
          return Object.defineProperties(response, {
            url: { value: outgoing.url.href },
            redirected: { value: hops > 0 },
          });
        }
        if (request.redirect === 'error') throw new Error('unexpected redirect');
        if (hops === MOST_REDIRECTS) throw new Error('too many redirects');
        outgoing = redirect(outgoing, status, new URL(location, outgoing.url));
      }
    } catch (cause) {
      signal?.throwIfAborted();
      throw new TypeError('fetch failed', { cause });
    }
  };
}

async function readWhole(body: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of body) chunks.push(chunk);
  return Buffer.concat(chunks);
}

function redirect(from: Outgoing, status: number, url: URL): Outgoing {
  const becomesGet = status === 303 ? from.method !== 'HEAD' : status < 303 && from.method === 'POST';
  const kept = Object.entries(from.headers)
    .filter(([name]) => url.origin === from.url.origin || PUBLIC_HEADER.test(name))
    .filter(([name]) => !(becomesGet && name.startsWith('content-')));
  return { ...from, url, headers: Object.fromEntries(kept), ...(becomesGet && { method: 'GET', body: undefined }) };
}
