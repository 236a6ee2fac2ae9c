import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { createModel } from '../../src/models/create.ts';
import { createFetch } from '../../src/net/fetch.ts';
import { DIALECTS } from './model-servers-dialects.ts';

export const KEY = 'test-key-0123456789';

export const READ_FILE = {
  name: 'read_file',
  description: 'Reads a file.',
  parameters: {
    type: 'object',
    properties: { path: { type: 'string' }, line: { type: 'integer' } },
    required: ['path'],
  },
};

export const user = (text) => ({ role: 'user', text });
export const assistant = (reply) => ({ role: 'assistant', reply });
export const results = ({ calls }) => ({
  role: 'tool',
  results: calls.map((call, index) => ({ call, text: `result ${index}` })),
});

/** Starts `server` on a loopback port for the length of the test, and returns the port. */
export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return server.address().port;
}

/**
 * A model server that speaks each protocol on its own path. A request that the real service would refuse gets a 400
 * and fails the test. `script` is a list of answers (the last one repeats) or a function of the request. An answer is
 * `{ text?, calls?: [[name, args]], stop?, model?, anonymous? }`, `{ status?, body, headers? }` to send as it is, or
 * `{ drop: true }`.
 */
export async function startModelServer(script) {
  const requests = [];
  const complaints = [];
  const issued = [];
  const server = createServer(async (req, res) => {
    const raw = await text(req);
    const url = new URL(req.url, 'http://127.0.0.1');
    const request = { path: url.pathname, query: url.search, headers: req.headers, raw, body: JSON.parse(raw) };
    const turn = requests.push(request);
    const dialect = DIALECTS.find(({ path }) => path.test(request.path));
    const send = ({ status = 200, body, headers = {} }) => {
      res.writeHead(status, { 'content-type': 'application/json', ...headers });
      res.end(typeof body === 'string' ? body : JSON.stringify(body));
    };

    try {
      dialect.check(request, issued);
    } catch (error) {
      complaints.push(`${request.path}: ${error.message}`);
      return send({ status: 400, body: { error: { message: error.message } } });
    }
    const answer = await (Array.isArray(script) ? (script[turn - 1] ?? script.at(-1)) : script(request));
    if (answer.drop) return req.socket.destroy();
    if ('body' in answer) return send(answer);

    const calls = (answer.calls ?? []).map(([name, args], index) => {
      return { id: answer.anonymous ? undefined : `call_${turn}_${index}`, name, args };
    });
    const secret = `reasoning-state-${turn}`;
    if (calls.length > 0) issued.push({ secret, ids: calls.map(({ id }) => id) });
    send({ body: dialect.answer({ text: '', model: request.body.model, ...answer, calls, secret }) });
  });
  const url = `http://127.0.0.1:${await listen(server)}`;
  onTestFinished(() => expect(complaints).toEqual([]));
  return { url, requests };
}

/**
 * A real model, all of whose requests arrive at a scripted server, whatever host they were meant for. `urls` holds
 * where they would have gone, and `waits` the sleeps that were skipped.
 */
export async function startModel(choice, script = [{ text: 'Done.' }], env = {}) {
  const server = await startModelServer(script);
  const [urls, waits, notices] = [[], [], []];
  const fetch = (url, init) => {
    urls.push(String(url));
    return createFetch({})(server.url + url.pathname + url.search, init);
  };
  const model = createModel(choice, env, { fetch, sleep: async (milliseconds) => void waits.push(milliseconds) });
  const ask = (fields = {}) => model.complete(modelRequest({ onRetry: (notice) => notices.push(notice), ...fields }));
  return { requests: server.requests, model, ask, urls, waits, notices };
}

export const modelRequest = (fields = {}) => ({
  system: 'You review code.',
  messages: [user('Review this.')],
  tools: [READ_FILE],
  maxOutputTokens: 32_000,
  signal: new AbortController().signal,
  ...fields,
});
