import { once, setMaxListeners } from 'node:events';
import { expect, onTestFinished } from 'vitest';
import { createModel } from '../../src/models/create.ts';
import { createFetch } from '../../src/net/fetch.ts';
import { createModelServer } from './model-servers-http.ts';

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

/** Starts `createModelServer(script)`. A request that the real service would refuse fails the test. */
export async function startModelServer(script) {
  const { server, requests, complaints } = createModelServer(script);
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

export const refuse = (status, message, fields = {}) => ({ status, body: { error: { message, ...fields } } });

/** A choice for each protocol, and for the one cloud with a stream format of its own. */
export const CHOICES = {
  chat: { model: 'openai/m', baseUrl: 'https://llm.test/v1' },
  responses: { model: 'openai/m', apiKey: KEY },
  anthropic: { model: 'anthropic/m', apiKey: KEY },
  bedrock: { model: 'bedrock/m', baseUrl: 'https://bedrock.test', apiKey: KEY },
  gemini: { model: 'gemini/m', apiKey: KEY },
  ollama: { model: 'ollama/m', contextWindow: 128_000 },
};

export const modelRequest = (fields = {}) => ({
  system: 'You review code.',
  messages: [user('Review this.')],
  tools: [READ_FILE],
  maxOutputTokens: 16_000,
  signal: reviewSignal(),
  ...fields,
});

/** Like a review's own signal, it takes any number of listeners. */
export function reviewSignal() {
  const { signal } = new AbortController();
  setMaxListeners(0, signal);
  return signal;
}
