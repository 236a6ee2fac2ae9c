import { once, setMaxListeners } from 'node:events';
import { describe, expect, test } from 'vitest';
import { createModel } from '../../src/models/create.ts';
import { Throttle } from '../../src/models/throttle.ts';
import {
  assistant,
  CHOICES,
  KEY,
  listen,
  modelRequest,
  refuse,
  results,
  reviewSignal,
  startModel,
  user,
} from '../support/model-servers.ts';
import { createModelServer } from '../support/model-servers-http.ts';

const DONE = { text: 'Done.' };
const CALL = { calls: [['read_file', { path: 'a.ts' }]] };
const BUSY = refuse(503, 'Overloaded');

test('a server that has answered and then refuses connections is waited for', async () => {
  const { server } = createModelServer([DONE]);
  const port = await listen(server);
  let waits = 0;
  const sleep = async () => {
    if (++waits === 7) await once(server.listen(port, '127.0.0.1'), 'listening');
  };
  const model = createModel({ model: 'openai/m', baseUrl: `http://127.0.0.1:${port}` }, {}, { sleep });
  await model.complete(modelRequest());
  server.close().closeAllConnections();

  expect(await model.complete(modelRequest())).toMatchObject(DONE);
  expect(waits).toBe(7);
});

describe('concurrency', () => {
  test('falls during a rate limit, and the longest conversation goes first', async () => {
    const arrivals = deferred();
    const { ask, requests } = await startModel(CHOICES.chat, async () => {
      if (requests.length === 4) arrivals.resolve();
      if (requests.length > 4) return DONE;
      await arrivals.promise;
      return refuse(429, 'Slow down');
    });
    const turns = (count) =>
      Array(count)
        .fill([assistant({ text: 'Hm.', calls: [] }), user('Go on.')])
        .flat();
    await Promise.all([0, 1, 2, 3].map((count) => ask({ messages: [user('Review.'), ...turns(count)] })));
    expect(requests[4].body.messages).toHaveLength(8);
  });

  test('is not taken up by one request that always fails', async () => {
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);
    let other: Promise<unknown>;
    const { ask, requests } = await startModel(CHOICES.chat, ({ raw }) => {
      if (requests.length === 2) other = ask({ system: 'Another batch.' });
      if (requests.length === 12) controller.abort(new Error('Out of time'));
      return raw.includes('Another') ? DONE : refuse(504, 'Gateway timeout');
    });
    await expect(ask({ signal: controller.signal })).rejects.toThrow('Out of time');
    expect(await other).toMatchObject(DONE);
    expect(requests.findIndex(({ raw }) => raw.includes('Another'))).toBe(5);
  });

  test('is halved by each sign of overload, and grows again with answers', async () => {
    const throttle = new Throttle();
    async function mostAtOnce(during = () => {}) {
      let [running, most] = [0, 0];
      const task = async () => {
        most = Math.max(most, ++running);
        await new Promise(setImmediate);
        if (running === 8) during();
        return running--;
      };
      await Promise.all(Array.from({ length: 8 }, () => throttle.run(0, reviewSignal(), task)));
      return most;
    }
    expect(await mostAtOnce(() => throttle.slowDown())).toBe(8);
    expect(await mostAtOnce()).toBe(4);
    throttle.speedUp();
    throttle.speedUp();
    expect(await mostAtOnce()).toBe(5);
  });

  test('a request that waits for its turn ends with its signal, and takes no place', async () => {
    const throttle = new Throttle();
    throttle.slowDown();
    const [first, controller] = [deferred(), new AbortController()];
    const running = throttle.run(0, reviewSignal(), () => first.promise);
    const waiting = throttle.run(0, controller.signal, async () => 'ran');
    controller.abort(new Error('Out of time'));
    await expect(waiting).rejects.toThrow('Out of time');
    first.resolve('ran');
    await running;
    expect(await throttle.run(0, reviewSignal(), async () => 'ran')).toBe('ran');
  });
});

describe('the fallback model', () => {
  const SAME = { ...CHOICES.chat, apiKey: KEY, fallbackModel: 'openai/spare', header: ['X-Team: tools'] };
  const failFirst = (answer) => (request) => (request.body.model === 'm' ? answer : DONE);

  test.each([
    BUSY,
    { ...refuse(429, 'Slow down'), headers: { 'retry-after': '60' } },
    refuse(429, 'Quota of requests per day'),
    refuse(429, 'No credit', { code: 'insufficient_quota' }),
    refuse(404, 'The model is retired'),
    refuse(500, 'Internal error'),
  ])('takes over after a short wait for %j, with the same key, address and headers', async (answer) => {
    const { ask, requests, urls, waits } = await startModel(SAME, failFirst(answer));
    expect(await ask()).toMatchObject({ ...DONE, fallbackModel: 'openai/spare' });
    expect(waits.reduce((sum, each) => sum + each, 0)).toBeLessThanOrEqual(8010);
    expect(new Set(urls).size).toBe(1);
    expect(requests.at(-1).headers).toMatchObject({ authorization: `Bearer ${KEY}`, 'x-team': 'tools' });
  });

  test.each([refuse(401, 'Bad key'), refuse(400, 'prompt is too long')])('does not hide %j', async (answer) => {
    const { ask, requests } = await startModel(SAME, failFirst(answer));
    await expect(ask()).rejects.toThrow(answer.body.error.message);
    expect(requests).toHaveLength(1);
  });

  test('keeps the rest of the review, and the next review starts with the first model', async () => {
    const { ask, requests } = await startModel(SAME, [refuse(404, 'Gone'), DONE]);
    const review = { signal: reviewSignal() };
    for (const fields of [review, review, {}]) await ask(fields);
    expect(requests.map(({ body }) => body.model)).toEqual(['m', 'spare', 'spare', 'm']);
  });

  test('takes over the requests that are waiting, once one of them has switched', async () => {
    const { ask, requests } = await startModel(SAME, failFirst(BUSY));
    const review = { signal: reviewSignal() };
    await Promise.all([ask(review), ask(review), ask(review), ask(review)]);
    // One request has three retries within the short wait. Each other request is tried at most twice.
    expect(requests.filter(({ body }) => body.model === 'm').length).toBeLessThanOrEqual(4 + 3 * 2);
  });

  test('takes over from a model that hangs, while half of the time limit is left', async () => {
    const { ask, notices } = await startModel({ ...SAME, timeout: 0.6 }, failFirst({ stall: true }));
    expect(await ask()).toMatchObject({ fallbackModel: 'openai/spare' });
    expect(notices[0]).toMatch(/sent nothing for 0.3 s.*Switching/);
  });

  test.each([404, 500])('that fails too, with %d, sends the review back to wait for the first', async (status) => {
    let failures = 12;
    const script = ({ body }) => (body.model === 'spare' ? refuse(status, 'Gone') : failures-- > 0 ? BUSY : DONE);
    const { ask } = await startModel(SAME, script);
    expect(await ask()).not.toHaveProperty('fallbackModel');
  });

  test('ends the request if both are gone', async () => {
    const { ask } = await startModel(SAME, [refuse(404, 'Gone')]);
    await expect(ask()).rejects.toMatchObject({ kind: 'fatal', message: expect.stringContaining('no model "m"') });
  });

  test.each([
    ['anthropic/spare', 'api.anthropic.com'],
    ['openai/spare', 'api.openai.com'],
  ])("%s gets none of another provider's key, headers, address or thinking", async (fallbackModel, host) => {
    const choice = { ...CHOICES.gemini, baseUrl: 'https://a.test', header: ['X-Gate: private'], fallbackModel };
    const env = { ANTHROPIC_API_KEY: 'own-key', OPENAI_API_KEY: 'own-key' };
    const { ask, requests, urls } = await startModel(choice, [CALL, refuse(402, 'No credit'), CALL, DONE], env);
    const review = { signal: reviewSignal(), messages: [user('Review.')] };
    for (let turn = 0; turn < 3; turn++) {
      const reply = await ask(review);
      review.messages.push(assistant(reply), results(reply));
    }
    expect(new URL(urls[3]).host).toBe(host);
    expect(requests[3].headers.authorization).toBe('Bearer own-key');
    expect(JSON.stringify(requests.slice(2))).not.toMatch(new RegExp(`${KEY}|private|reasoning-state-1`));
    expect(requests[3].raw).toContain('reasoning-state-3');
  });

  test('on Azure is another deployment, also where the address names the first', async () => {
    const baseUrl = 'https://team.openai.azure.com/openai/deployments/m';
    const { ask, urls } = await startModel(
      { model: 'azure', baseUrl, apiKey: KEY, fallbackModel: 'azure/spare' },
      failFirst(BUSY),
    );
    await ask();
    expect(urls.at(-1)).toContain('/deployments/spare/chat');
  });
});

test.each([
  ['gemini', 'RECITATION', { body: { candidates: [{ finishReason: 'RECITATION' }] } }],
  ['gemini', 'PROHIBITED_CONTENT', { body: { promptFeedback: { blockReason: 'PROHIBITED_CONTENT' } } }],
  [
    'anthropic',
    'refusal: cyber',
    { body: { content: [], stop_reason: 'refusal', stop_details: { category: 'cyber' } } },
  ],
  ['anthropic', 'content_filter', refuse(400, 'Output blocked by content filtering policy')],
  ['responses', 'content_filter', { stop: 'blocked' }],
  [
    'responses',
    'content_filter',
    refuse(400, 'Invalid prompt: your prompt was flagged as potentially violating our usage policy.'),
  ],
  ['chat', 'refusal', { body: { choices: [{ message: { refusal: 'No.' } }] } }],
  ['chat', 'content_filter', refuse(403, 'm requires moderation. Your input was flagged for "violence".')],
  [
    'chat',
    'content_filter: jailbreak',
    refuse(400, "The response was filtered due to the prompt triggering Azure OpenAI's content management policy.", {
      code: 'content_filter',
      innererror: {
        content_filter_result: { hate: { filtered: false }, jailbreak: { detected: true, filtered: true } },
      },
    }),
  ],
])('a filter on %s is a blocked reply that names %s', async (protocol, blockedBy, answer) => {
  const { ask, requests } = await startModel(CHOICES[protocol], [answer]);
  expect(await ask()).toMatchObject({ stop: 'blocked', blockedBy });
  expect(requests).toHaveLength(1);
});

function deferred() {
  const result = {};
  result.promise = new Promise((resolve) => Object.assign(result, { resolve }));
  return result;
}
