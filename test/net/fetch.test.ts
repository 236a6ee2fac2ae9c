import { once } from 'node:events';
import { createServer, globalAgent } from 'node:http';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { createFetch, describeNetworkError } from '../../src/net/fetch.ts';
import { listen } from '../support/model-servers.ts';

const fetch = createFetch({});
const serve = async (handler) => `http://127.0.0.1:${await listen(createServer(handler))}`;
const echo = async (req, res) =>
  res.end(JSON.stringify({ method: req.method, headers: req.headers, body: await text(req) }));
const explain = (url) => fetch(url).catch((error) => describeNetworkError(error, url));

test('sends a body of any kind with its type and length, from a Request too', async () => {
  const url = await serve(echo);
  const response = await fetch(new Request(`${url}/a?b`, { method: 'POST', body: new URLSearchParams({ q: 'é' }) }));

  expect(response.url).toBe(`${url}/a?b`);
  expect(await response.json()).toMatchObject({
    body: 'q=%C3%A9',
    headers: { 'content-length': '8', 'content-type': expect.stringContaining('urlencoded') },
  });
});

test('unpacks gzip', async () => {
  const url = await serve((_, res) => res.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('héllo')));
  expect(await (await fetch(url)).text()).toBe('héllo');
});

test('refuses gzip that is cut short', async () => {
  const half = gzipSync('héllo').subarray(0, 14);
  const url = await serve((_, res) => res.writeHead(200, { 'content-encoding': 'gzip' }).end(half));
  expect(await explain(url)).toContain('unexpected end');
});

test.each([204, 304, 404])('gives the status %d with its headers', async (status) => {
  const headers = { etag: 'x', 'content-encoding': 'gzip' };
  const response = await fetch(await serve((_, res) => res.writeHead(status, headers).end()));
  expect([response.status, response.headers.get('etag'), await response.text()]).toEqual([status, 'x', '']);
});

test('refuses an answer without end', async () => {
  const url = await serve((_, res) => {
    const more = () => res.write(Buffer.alloc(1 << 22), (error) => error || more());
    more();
  });
  expect(await explain(url)).toContain('larger than 128 MB');
});

describe('a redirect', () => {
  const init = {
    method: 'POST',
    body: 'data',
    headers: { authorization: 'secret', 'x-api-key': 'secret', accept: 'a/b' },
  };
  const redirecting = (status, location) =>
    serve((req, res) => (req.url === '/' ? res.writeHead(status, { location }).end() : echo(req, res)));

  test.each([
    [307, 'POST', 'data'],
    [303, 'GET', ''],
  ])('%d on the same origin keeps the credentials', async (status, method, body) => {
    const response = await fetch(await redirecting(status, '/next'), init);
    expect(response.url).toMatch(/\/next$/);
    expect(await response.json()).toMatchObject({ method, body, headers: init.headers });
  });

  test('to another origin leaves them behind', async () => {
    const { headers } = await (await fetch(await redirecting(303, await serve(echo)), init)).json();
    expect(headers.accept).toBe('a/b');
    expect(Object.values(headers)).not.toContain('secret');
  });

  test('is handed over or refused on request, and a loop ends', async () => {
    const url = await redirecting(302, '/');
    expect((await fetch(url, { redirect: 'manual' })).status).toBe(302);
    await expect(fetch(url, { redirect: 'error' })).rejects.toThrow(TypeError);
    expect(await explain(url)).toContain('too many redirects');
  });
});

describe('the deadline', () => {
  test.each(['headers', 'body'])('is the signal, while waiting for the %s', async (stage) => {
    const controller = new AbortController();
    const reason = new Error('Out of time');
    const abort = () => controller.abort(reason);
    const url = await serve((_, res) => (stage === 'body' ? res.write('part', () => setImmediate(abort)) : abort()));
    await expect(fetch(url, { signal: controller.signal })).rejects.toBe(reason);
  });

  test('may pass when a streamed answer has arrived and is not yet read', async () => {
    const controller = new AbortController();
    const url = await serve((_, res) => res.end('whole'));
    const response = await fetch(url, { signal: controller.signal, streamBody: true });
    controller.abort();
    await expect(response.text()).rejects.toThrow();
  });

  test('is not a silent socket', async () => {
    const url = await serve((req, res) => {
      const sockets = Object.values(globalAgent.sockets).flat();
      const client = sockets.find((socket) => socket.localPort === req.socket.remotePort);
      client.emit('timeout');
      res.end('late');
    });
    expect(await (await fetch(url)).text()).toBe('late');
  });
});

describe('describeNetworkError', () => {
  test('explains a refused connection', async () => {
    const server = createServer();
    const host = `127.0.0.1:${await listen(server)}`;
    await once(server.close(), 'close');
    expect(await explain(`http://${host}/v1?key=secret`)).toBe(
      `Cannot reach ${host}: the connection was refused. Check the URL, and that the server is running.`,
    );
  });

  test('explains https to a plain server', async () => {
    expect(await explain((await serve(echo)).replace('http', 'https'))).toContain('start the URL with http://');
  });

  test('explains a body that is cut short', async () => {
    const url = await serve((req, res) => res.write('part', () => req.socket.destroy()));
    expect(await explain(url)).toContain('was dropped');
  });

  test.each([
    ['ENOTFOUND', /not found in DNS.*HTTPS_PROXY/],
    ['ETIMEDOUT', /no route.*HTTPS_PROXY/],
    ['CERT_HAS_EXPIRED', /has expired/],
    ['ERR_TLS_CERT_ALTNAME_INVALID', /for another name/],
  ])('finds %s under other errors', (code, message) => {
    const cause = new TypeError('fetch failed', { cause: Object.assign(new Error('low level'), { code }) });
    expect(describeNetworkError(new Error('Connection error.', { cause }), 'https://a.test')).toMatch(message);
  });
});
