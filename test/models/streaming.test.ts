import { createServer } from 'node:http';
import { describe, expect, test, vi } from 'vitest';
import { resolveEndpoint } from '../../src/models/choice.ts';
import { createModel } from '../../src/models/create.ts';
import { createSdkFetch } from '../../src/models/sdk-fetch.ts';
import { OversizeError } from '../../src/net/errors.ts';
import { createFetch } from '../../src/net/fetch.ts';
import {
  assistant,
  CHOICES,
  listen,
  modelRequest,
  refuse,
  results,
  startModel,
  user,
} from '../support/model-servers.ts';

const CALL = { text: 'Looking, café.', calls: [['read_file', { path: 'a.ts' }]] };
const READ = { text: 'Looking, café.', calls: [{ name: 'read_file', args: { path: 'a.ts' } }], stop: 'done' };
const sse = (...events) => events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join('');
const chunk = (delta, finish_reason?) => ({ choices: [{ delta, finish_reason }] });

describe.each(Object.entries(CHOICES))('%s', (protocol, choice) => {
  test('asks for a stream, and reads the same reply from a server that sends it whole', async () => {
    const streaming = await startModel(choice, [CALL]);
    const plain = await startModel(choice, [{ ...CALL, whole: true }]);
    const reply = await streaming.ask();

    expect(reply).toMatchObject(READ);
    expect(streaming.requests[0].path + streaming.requests[0].raw).toMatch(/stream/);
    expect(await plain.ask()).toEqual(reply);
  });

  test.each([undefined, 'drop'])('takes no beginning of a stream for the reply (ending: %s)', async (ending) => {
    // Chat Completions sends its usage and [DONE] after the event that completes the reply.
    const afterFinal = protocol === 'chat' ? 2 : 0;
    let length = Number.POSITIVE_INFINITY;
    for (let kept = 0; kept < length; kept++) {
      const edit = (events) => {
        length = events.length - afterFinal;
        return events.slice(0, kept);
      };
      const { ask } = await startModel(choice, [{ ...CALL, edit, ending }, { text: 'Again.' }]);
      expect(await ask(), `${kept} events`).toMatchObject({ text: 'Again.', calls: [] });
    }
  });

  test('retries after silence, before the answer and within it', async () => {
    const stalled = { ...CALL, edit: (events) => events.slice(0, 2), ending: 'stall' };
    const { ask, notices } = await startModel({ ...choice, idleTimeout: 0.3 }, [{ stall: true }, stalled, CALL]);
    expect(await ask()).toMatchObject(READ);
    expect(notices[1]).toMatch(/sent nothing for 0.3 s\. Retry 2 /);
  });

  test.each(['stall', 'drop'])('takes a complete reply, though its connection then ends in a %s', async (ending) => {
    const { ask, requests } = await startModel({ ...choice, idleTimeout: 0.5 }, [{ ...CALL, ending }]);
    expect(await ask()).toMatchObject({ ...READ, usage: { outputTokens: 30 } });
    expect(requests).toHaveLength(1);
  });

  test('waits out an overload that is reported within the stream', async () => {
    const error = {
      bedrock: { exception: 'throttlingException', message: 'Too many tokens, please wait.' },
      responses: { type: 'response.failed', response: { error: { code: 'rate_limit_exceeded', message: 'Wait.' } } },
      ollama: { error: 'server overloaded' },
    }[protocol] ?? { type: 'error', error: { type: 'overloaded_error', message: 'Overloaded' } };
    const failing = { ...CALL, edit: (events) => [...events.slice(0, 3), error] };
    const { ask } = await startModel(choice, [...Array(6).fill(failing), CALL]);
    expect(await ask()).toMatchObject(READ);
  });
});

test('a server that is always silent is given up on, with the option to raise', async () => {
  const { ask } = await startModel({ ...CHOICES.chat, idleTimeout: 0.02 }, [{ stall: true }]);
  await expect(ask()).rejects.toThrow(
    'llm.test sent nothing for 0.02 s. If the model is only slow, raise idle-timeout.',
  );
});

test('a server whose streams break gets more retries once it has answered', async () => {
  const broken = { ...CALL, edit: (events) => events.slice(0, 2) };
  const { ask, waits } = await startModel(CHOICES.chat, [...Array(5).fill(broken), CALL, broken]);
  await expect(ask()).rejects.toThrow('The reply from llm.test ended before it was complete.');
  expect(waits).toHaveLength(4);
  await ask();
  await expect(ask()).rejects.toMatchObject({ kind: 'failed' });
  expect(waits).toHaveLength(4 + 10);
});

test.each([
  ['a reply', chunk({ content: 'Done.' }, 'stop'), 'Done.'],
  ['an error', { error: { code: 400, message: 'Nope' } }, 'refused the request (400: Nope)'],
])('a stream that is kept alive after %s is not waited for', async (_, event, expected) => {
  const server = createServer((_, res) => {
    res.write(sse(event));
    const timer = setInterval(() => res.write(`: alive\n\n${sse({ type: 'ping' })}`), 20);
    res.on('close', () => clearInterval(timer));
  });
  const baseUrl = `http://127.0.0.1:${await listen(server)}`;
  const reply = createModel({ model: 'openai/m', baseUrl, idleTimeout: 0.5 }, {}).complete(modelRequest());
  expect(await reply.then(({ text }) => text, String)).toContain(expected);
});

test.each(['stalls', 'breaks off'])('a wrong key fails at once, though the body of the 401 %s', async (ending) => {
  const server = createServer((_, res) => {
    res.writeHead(401).write('Bad k', () => ending === 'breaks off' && res.destroy());
  });
  const baseUrl = `http://127.0.0.1:${await listen(server)}`;
  const reply = createModel({ model: 'openai/m', baseUrl, idleTimeout: 0.5 }, {}).complete(modelRequest());
  await expect(reply).rejects.toMatchObject({ kind: 'fatal', message: expect.stringContaining('wants a key') });
});

test('a reply without an end fails its own request only, and is not asked for again', async () => {
  const fetch = vi.fn(() => Promise.reject(new TypeError('fetch failed', { cause: new OversizeError() })));
  const reply = createModel(CHOICES.chat, {}, { fetch }).complete(modelRequest());
  await expect(reply).rejects.toMatchObject({ kind: 'failed', message: expect.stringContaining('did not end') });
  expect(fetch).toHaveBeenCalledOnce();
});

test('an SDK gets one event at a time, or its work would grow with the square of the length', async () => {
  const send = async () => new Response(sse(...Array(50).fill(chunk({ content: 'a' }))));
  const fetchFor = createSdkFetch(send, resolveEndpoint(CHOICES.chat, {}), () => true);
  const parts = [];
  for await (const part of (await fetchFor({ isFinal: () => true })('https://llm.test')).body) parts.push(part);
  expect(parts).toHaveLength(50);
});

test('blank lines count as activity', async () => {
  const server = createServer();
  const baseUrl = `http://127.0.0.1:${await listen(server)}`;
  const response = new Promise((resolve) => server.on('request', (_, res) => resolve(res)));
  let onArrival = () => {};
  async function* reporting(body) {
    for await (const part of body) {
      setImmediate(onArrival);
      yield part;
    }
  }
  const fetch = async (url, init) =>
    new Response(ReadableStream.from(reporting((await createFetch({})(url, init)).body)));

  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  try {
    const model = createModel({ model: 'openai/m', baseUrl, idleTimeout: 10 }, {}, { fetch });
    const reply = model.complete(modelRequest({ maxRetries: 0 }));
    const res = await response;
    for (let line = 0; line < 5; line++) {
      await new Promise((resolve) => {
        onArrival = resolve;
        res.write('\n');
      });
      vi.advanceTimersByTime(9000);
    }
    res.end(sse(chunk({ content: 'Late.' }, 'stop')));
    expect((await reply).text).toBe('Late.');
  } finally {
    vi.useRealTimers();
  }
});

describe('a server that refuses to stream', () => {
  test.each([
    ['chat', refuse(400, "Unsupported value: 'stream' does not support true with this model.")],
    ['chat', refuse(500, 'Cannot use tools with stream')],
    ['responses', refuse(400, 'Your organization must be verified to stream this model.')],
    ['anthropic', refuse(400, 'Streaming is not supported')],
  ])('on %s is asked for whole replies after %j', async (protocol, refusal) => {
    const { ask, requests } = await startModel(CHOICES[protocol], ({ body }) => (body.stream ? refusal : CALL));
    expect([await ask(), await ask()]).toMatchObject([READ, READ]);
    expect(requests.map(({ body }) => body.stream)).toEqual([true, false, false]);
  });

  test("may lack Gemini's route for it", async () => {
    const choice = { ...CHOICES.gemini, baseUrl: 'https://a.test' };
    const { ask, urls } = await startModel(choice, [refuse(404, 'Not found'), CALL]);
    expect(await ask()).toMatchObject(READ);
    expect(urls[1]).toBe('https://a.test/v1beta/models/m:generateContent');
  });

  test('may refuse only stream_options', async () => {
    const { ask, requests } = await startModel(CHOICES.chat, [
      refuse(400, 'Unknown field stream_options in stream'),
      CALL,
    ]);
    await ask();
    expect([requests[1].body.stream, requests[1].body.stream_options]).toEqual([true, undefined]);
  });
});

describe('a stream of Chat Completions, under the content type of JSON,', () => {
  const call = (id, path, fields = {}) => ({
    id,
    function: { name: 'read_file', arguments: `{"path":"${path}"}` },
    ...fields,
  });
  const calls = (...tool_calls) => chunk({ tool_calls });
  const END = chunk({}, 'tool_calls');
  const BOTH = sse(calls(call('1', 'a'), call('2', 'b')), END);

  test.each([
    ['gives calls no index', BOTH],
    ['gives all calls the index 0', sse(calls(call('1', 'a', { index: 0 })), calls(call('2', 'b', { index: 0 })), END)],
    ['gives calls neither index nor id', sse(calls(call('', 'a')), calls(call('', 'b')), END)],
    ['has comments and CRLF', `: PROCESSING\n\n${BOTH}`.replaceAll('\n', '\r\n')],
    ['has no blank lines', BOTH.replaceAll('\n\n', '\n')],
    ['ends with [DONE] and no reason', `${sse({ choices: [] }, calls(call('1', 'a'), call('2', 'b')))}data: [DONE]`],
    [
      'interleaves calls, and repeats their names',
      sse(
        ...['{"path":', '"?"}'].flatMap((part) => {
          return ['a', 'b'].map((id, index) =>
            calls({ index, id, function: { name: 'read_file', arguments: part.replace('?', id) } }),
          );
        }),
        END,
      ),
    ],
  ])('is read if it %s', async (_, body) => {
    const { ask } = await startModel(CHOICES.chat, [{ body }]);
    expect((await ask()).calls).toMatchObject(['a', 'b'].map((path) => ({ name: 'read_file', args: { path } })));
  });

  test.each([
    [
      'half a call and [DONE]',
      `${sse(calls({ id: '1', function: { name: 'x', arguments: '{"a":[' } }))}data: [DONE]\n\n`,
    ],
    ['only reasoning and [DONE]', `${sse(chunk({ reasoning: 'Hm' }))}data: [DONE]\n\n`],
    ['an event that is cut in the middle', `data: {"choices":[{"del\n\n${BOTH}`],
    ['a bare error', `${sse(chunk({ content: 'Half' }))}{"error":{"message":"Lost"}}\n\ndata: [DONE]\n\n`],
  ])('is retried if it has %s', async (_, body) => {
    const { ask } = await startModel(CHOICES.chat, [{ body }, CALL]);
    expect(await ask()).toMatchObject(READ);
  });

  test('may end a text with no finish reason, unless the server has given one before', async () => {
    const half = { body: `${sse(chunk({ content: 'Half' }))}data: [DONE]\n\n` };
    const { ask } = await startModel(CHOICES.chat, [half, CALL, half, { text: 'Whole.' }]);
    expect([await ask(), await ask(), await ask()]).toMatchObject([{ text: 'Half' }, READ, { text: 'Whole.' }]);
  });

  test("keeps OpenRouter's reasoning and its signature", async () => {
    const detail = (fields) => chunk({ reasoning_details: [{ type: 'reasoning.text', index: 0, ...fields }] });
    const body = sse(detail({ text: 'Hm' }), detail({ text: 'm.' }), detail({ signature: 'signed' })) + BOTH;
    const { ask, requests } = await startModel(CHOICES.chat, [{ body }, CALL]);
    const reply = await ask();
    await ask({ messages: [user('Review.'), assistant(reply), results(reply)] });
    expect(requests[1].body.messages[2].reasoning_details).toEqual([
      { type: 'reasoning.text', index: 0, text: 'Hmm.', signature: 'signed' },
    ]);
  });
});

test('a stream of Responses may leave the items out of its last event', async () => {
  const edit = (events) =>
    events.map((event) => ({ ...event, response: event.response && { ...event.response, output: [] } }));
  const { ask } = await startModel(CHOICES.responses, [{ ...CALL, edit }]);
  expect(await ask()).toMatchObject(READ);
});
