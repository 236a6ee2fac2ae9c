import { once } from 'node:events';
import { createServer, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf, UsageError } from '../core/errors.ts';
import type { Log } from './log.ts';
import { withTimeout } from './timers.ts';

export interface HttpReply {
  status: number;
  body: string;
  headers?: OutgoingHttpHeaders;
}

export type Route = (request: IncomingMessage, query: URLSearchParams) => Promise<HttpReply>;

export interface Listener {
  url: string;
  /** Answers the requests that are under way first. */
  close(): Promise<void>;
}

const TIMEOUTS = {
  requestTimeout: 30_000,
  connectionsCheckingInterval: 5_000,
  // Longer than a load balancer's, which would otherwise send a delivery down a connection that we are closing.
  keepAliveTimeout: 75_000,
};

/** `routes` are keyed like `GET /healthz`. */
export async function listen(host: string, port: number, routes: Record<string, Route>, log: Log): Promise<Listener> {
  const server = createServer(TIMEOUTS, async (request, response) => {
    const { status, body, headers } = await dispatch(routes, request).catch((error): HttpReply => {
      log.warn({ error: messageOf(error) }, 'request failed');
      return { status: 500, body: 'failed\n' };
    });
    if (!server.listening) response.setHeader('connection', 'close');
    response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8', ...headers }).end(body);
  });
  await once(server.listen(port, host), 'listening').catch(({ code }) => {
    throw new UsageError(`Could not listen on ${host}:${port} (${code}). Set HOST and PORT to a free address.`);
  });

  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: () => withTimeout(once(server.close(), 'close')).then(closeConnections, closeConnections),
  };

  function closeConnections() {
    server.closeAllConnections();
  }
}

async function dispatch(routes: Record<string, Route>, request: IncomingMessage): Promise<HttpReply> {
  const [path, query] = (request.url ?? '').split('?');
  const route = routes[`${request.method === 'HEAD' ? 'GET' : request.method} ${path}`];
  if (route) return route(request, new URLSearchParams(query));
  const allow = ['GET', 'POST'].find((method) => routes[`${method} ${path}`]);
  return allow ? { status: 405, body: `use ${allow}\n`, headers: { allow } } : { status: 404, body: 'not found\n' };
}
