import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { UsageError } from '../../src/core/errors.ts';
import { createFetch, describeNetworkError } from '../../src/net/fetch.ts';
import { createProxies } from '../../src/net/proxy.ts';
import { createCertificate } from '../support/certificate.ts';
import { listen } from '../support/model-servers.ts';

/** Answers plain requests itself, and leads every tunnel to `port` on this machine, or refuses it without one. */
async function startProxy(port?) {
  const seen = [];
  const note = (req) => seen.push([req.method, req.url, req.headers['proxy-authorization']].join(' ').trim());
  const server = createServer((req, res) => note(req) && res.end('from the proxy')).on('connect', (req, socket) => {
    note(req);
    if (!port) return socket.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(socket, connect(port, '127.0.0.1'), socket, () => {});
  });
  return { server, seen, host: `127.0.0.1:${await listen(server)}` };
}

const explain = (env, url) => createFetch(env)(url).catch((error) => describeNetworkError(error, url));

test.each(['HTTP_PROXY', 'http_proxy'])('%s forwards plain requests, with its password', async (variable) => {
  const { host, seen } = await startProxy();
  const response = await createFetch({ [variable]: `me:p%40ss@${host}` })('http://forge.test/a?b');
  expect(await response.text()).toBe('from the proxy');
  expect(seen).toEqual([`GET http://forge.test/a?b Basic ${btoa('me:p@ss')}`]);
});

test.each([
  ['*', 'https://a.test', true],
  ['b.test, A.test', 'https://api.a.test', true],
  ['.a.test', 'https://a.test', true],
  ['*.a.test', 'https://api.a.test', true],
  ['a.test', 'https://nota.test', false],
  ['a.test:443', 'https://a.test', true],
  ['a.test:8443', 'https://a.test', false],
  ['::1', 'https://[::1]:8080', true],
  ['[::1]:8080', 'https://[::1]:8080', true],
  ['10.0.0.0/8', 'https://10.1.2.3', true],
  ['10.0.0.0/8', 'https://a.test', false],
  ['nonsense/99', 'https://10.1.2.3', false],
  ['', 'https://a.test', false],
])('NO_PROXY=%s lets %s go direct: %s', (exceptions, url, direct) => {
  for (const variable of ['NO_PROXY', 'no_proxy']) {
    const proxyFor = createProxies({ https_proxy: '', HTTPS_PROXY: 'http://proxy.test', [variable]: exceptions });
    expect(proxyFor(new URL(url)) === undefined).toBe(direct);
  }
});

test('a proxy that is down is named, without its password', async () => {
  const { host, server } = await startProxy();
  await once(server.close(), 'close');
  const message = await explain({ HTTPS_PROXY: `http://me:hunter2@${host}` }, 'https://model.test');
  expect(message).toMatch(new RegExp(`^Cannot reach model.test through the proxy ${host}: .*Check HTTPS_PROXY`));
  expect(message).not.toContain('hunter2');
});

test('a proxy that wants a password is explained', async () => {
  const { host } = await startProxy();
  expect(await explain({ HTTPS_PROXY: host }, 'https://model.test')).toContain('user and password in HTTPS_PROXY');
});

test('a proxy variable that is no URL is a usage error', () => {
  expect(() => createFetch({ HTTPS_PROXY: 'not a url' })).toThrow(UsageError);
});

// Node reads NODE_EXTRA_CA_CERTS only when it starts, so these run a bundled model client in a process of its own.
describe('a model behind a private certificate authority', () => {
  let folder: string;
  let tls: object;
  const file = (name) => join(folder, name);

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'secondlook-'));
    tls = await createCertificate();
    writeFileSync(file('ca.pem'), tls.cert);
    const contents = `require('./src/models/create.ts')
      .createModel({ model: 'openai/m', baseUrl: process.argv[2] }, process.env)
      .complete({ system: 's', messages: [], tools: [], maxOutputTokens: 1, signal: new AbortController().signal })
      .then(({ text }) => text, ({ message }) => message).then(console.log)`;
    const stdin = { contents, resolveDir: join(import.meta.dirname, '../..') };
    buildSync({ stdin, bundle: true, platform: 'node', outfile: file('ask.cjs'), logLevel: 'error' });
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  const ask = async (url, env) => (await promisify(execFile)(process.execPath, [file('ask.cjs'), url], { env })).stdout;
  const startTlsModel = () =>
    listen(createTlsServer(tls, (_, res) => res.end('{"choices":[{"message":{"content":"Done."}}]}')));

  test('is reached directly once the authority is given', async () => {
    const url = `https://127.0.0.1:${await startTlsModel()}/v1`;
    expect(await ask(url, {})).toMatch(/certificate is not trusted.*NODE_EXTRA_CA_CERTS/);
    expect(await ask(url, { NODE_EXTRA_CA_CERTS: file('ca.pem') })).toBe('Done.\n');
  });

  test('is reached through a proxy, with no direct route', async () => {
    const { host, seen } = await startProxy(await startTlsModel());
    const env = { HTTPS_PROXY: `http://${host}` };
    expect(await ask('https://model.test/v1', env)).toMatch(/certificate is not trusted.*NODE_EXTRA_CA_CERTS/);
    expect(await ask('https://model.test/v1', { ...env, NODE_EXTRA_CA_CERTS: file('ca.pem') })).toBe('Done.\n');
    expect(seen).toEqual(['CONNECT model.test:443', 'CONNECT model.test:443']);
  });
});
