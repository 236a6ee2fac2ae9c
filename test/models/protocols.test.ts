import { describe, expect, test } from 'vitest';
import { googleCloudEnv } from '../support/cloud/credentials.ts';
import { assistant, CHOICES, KEY, results, startModel, user } from '../support/model-servers.ts';

const DONE = { text: 'Done.' };

describe('Chat Completions', () => {
  const choice = { model: 'openai/m', baseUrl: 'https://llm.test/v1' };

  /** The reply that `message` makes, and the form in which it goes back. */
  async function roundTrip(message) {
    const { ask, requests } = await startModel(choice, [{ body: { choices: [{ message }] } }, DONE]);
    const reply = await ask();
    await ask({ messages: [user('Review.'), assistant(reply), results(reply)] });
    return { reply, echoed: requests[1].body.messages[2] };
  }

  test("returns Gemini's signature, OpenRouter's details and the arguments' spelling untouched", async () => {
    const call = { id: 'a', type: 'function', function: { name: 'read_file', arguments: '{ "path":  "a.ts" }' } };
    const message = {
      role: 'assistant',
      content: null,
      reasoning_details: [{ type: 'reasoning.encrypted', data: 'opaque' }],
      tool_calls: [{ ...call, extra_content: { google: { thought_signature: 'signed' } } }],
    };
    expect((await roundTrip(message)).echoed).toEqual(message);
  });

  test.each([
    [{ path: 'a.ts' }, { path: 'a.ts' }, '{"path":"a.ts"}'],
    ['', {}, '{}'],
    [null, {}, '{}'],
    ['{"path": "a.t', '{"path": "a.t', '{}'],
  ])('reads the arguments %j', async (sent, args, returned) => {
    const { reply, echoed } = await roundTrip({ tool_calls: [{ function: { name: 'read_file', arguments: sent } }] });
    expect(reply.calls[0].args).toEqual(args);
    expect(echoed.tool_calls[0].function.arguments).toBe(returned);
  });

  test('tells apart calls that share an id', async () => {
    const call = { id: 'call_0', function: { name: 'read_file', arguments: '{}' } };
    const { reply } = await roundTrip({ tool_calls: [call, call] });
    expect(reply.calls.map(({ id }) => id)).toEqual(['call_0', expect.stringMatching(/^[a-z\d]{9}$/)]);
  });

  test('reads content in parts, and does without usage', async () => {
    const content = [
      { type: 'thinking', thinking: [] },
      { type: 'text', text: 'Fine.' },
    ];
    const { reply } = await roundTrip({ content, tool_calls: null });
    expect(reply).toMatchObject({ text: 'Fine.', calls: [], usage: { inputTokens: 0, outputTokens: 0 } });
  });
});

describe('Gemini', () => {
  test.each([
    ['malformed', { candidates: [{ finishReason: 'MALFORMED_FUNCTION_CALL' }] }],
    ['malformed', { candidates: [{ finishReason: 'UNEXPECTED_TOOL_CALL', content: {} }] }],
    ['blocked', { promptFeedback: { blockReason: 'OTHER' } }],
    ['length', { candidates: [{ finishReason: 'CONTINUATION', continuationToken: 'more' }] }],
  ])('is %s, after one request, for %j', async (stop, body) => {
    const { ask, requests } = await startModel({ ...CHOICES.gemini, reasoning: 'off', maxOutputTokens: 99 }, [
      { body },
    ]);
    expect(await ask()).toMatchObject({ stop, text: '', calls: [] });
    expect(requests).toHaveLength(1);
  });
});

describe("Vertex with a project's credentials", () => {
  test.each([
    ['global', 'aiplatform.googleapis.com'],
    ['eu', 'aiplatform.eu.rep.googleapis.com'],
    ['europe-west4', 'europe-west4-aiplatform.googleapis.com'],
  ])('signs in, and stays in %s', async (location, host) => {
    const { ask, urls, requests } = await startModel(
      { model: 'gemini/m' },
      [DONE],
      await googleCloudEnv(200, location),
    );
    expect(await ask()).toMatchObject(DONE);
    expect(urls).toEqual([
      `https://${host}/v1beta1/projects/team/locations/${location}/publishers/google/models/m:streamGenerateContent?alt=sse`,
    ]);
    expect(requests[0].headers.authorization).toBe('Bearer cloud-token');
  });

  test.each(['gemini', 'vertex'])('ends with the signal while the sign-in for %s hangs', async (model) => {
    const controller = new AbortController();
    const reason = new Error('Out of time');
    const env = await googleCloudEnv(() => controller.abort(reason), 'global');
    const { ask } = await startModel({ model }, [DONE], env);
    await expect(ask({ signal: controller.signal })).rejects.toBe(reason);
  });

  test('does not repeat its token, though the server does', async () => {
    const echo = ({ headers }) => ({ status: 401, body: `Bad: ${headers.authorization.slice('Bearer '.length)}` });
    const { ask } = await startModel({ model: 'vertex' }, echo, await googleCloudEnv(200, 'global'));
    await expect(ask()).rejects.toThrow('(401: Bad: …)');
  });

  test('says how to sign in when it cannot', async () => {
    const { ask } = await startModel({ model: 'gemini/m' }, [DONE], await googleCloudEnv(400, 'global'));
    await expect(ask()).rejects.toMatchObject({
      kind: 'fatal',
      message: expect.stringMatching(/invalid_grant.*gcloud auth/),
    });
  });
});

test('Anthropic is asked to cache the system prompt and the conversation', async () => {
  const { ask, requests } = await startModel({ model: 'anthropic', apiKey: KEY });
  await ask();
  const mark = { cache_control: { type: 'ephemeral' } };
  expect(requests[0].body).toMatchObject({ ...mark, system: [mark] });
});

test('Ollama is told the window, and not to cut the prompt', async () => {
  const { ask, requests } = await startModel({ model: 'ollama', contextWindow: 16_000 });
  await ask();
  expect(requests[0].body).toMatchObject({ options: { num_ctx: 16_000 }, truncate: false });
});

describe('the cost', () => {
  const costOf = async (choice, answer = DONE, env = {}) => {
    const { ask } = await startModel({ ...choice, apiKey: KEY }, [answer], env);
    return (await ask()).usage.costUsd;
  };

  test.each(['gemini', 'openai', 'anthropic'])("of %s's default model is known", async (model) => {
    expect(await costOf({ model })).toBeGreaterThan(0);
  });

  test('counts fresh, cached and cache-written input each at its own price', async () => {
    const dollars = (50 * 1 + 40 * 0.1 + 10 * 1.25 + 30 * 5) / 1e6;
    expect(await costOf({ model: 'anthropic/claude-haiku-4-5-20251001' })).toBeCloseTo(dollars, 10);
  });

  test('is known before any request', async () => {
    const { model } = await startModel({ model: 'anthropic/claude-haiku-4-5', apiKey: KEY });
    expect(await model.priceOf({ inputTokens: 100_000, cachedTokens: 0, outputTokens: 0 })).toBeCloseTo(0.1, 10);
  });

  test('of an alias is that of the model that answered', async () => {
    const served = await costOf({ model: 'gemini/gemini-flash-latest' }, { ...DONE, model: 'gemini-3.5-flash' });
    expect(served).toBeGreaterThan(0);
    expect(served).toBe(await costOf({ model: 'gemini/gemini-3.5-flash' }));
  });

  test('on Azure is that of the model behind the deployment', async () => {
    const azure = { model: 'azure/review', baseUrl: 'https://team.openai.azure.com' };
    expect(await costOf(azure, { ...DONE, model: 'gpt-5-2025-08-07' })).toBeCloseTo(
      (60 * 1.25 + 40 * 0.125 + 30 * 10) / 1e6,
      10,
    );
  });

  test('on Bedrock is that of the inference profile', async () => {
    const answer = { ...DONE, model: 'claude-haiku-4-5-20251001' };
    const costIn = (scope) =>
      costOf({ model: `bedrock/${scope}.anthropic.${answer.model}-v1:0` }, answer, { AWS_REGION: 'eu-west-1' });
    const direct = await costOf({ model: 'anthropic' }, answer);
    expect(await costIn('global')).toBeCloseTo(direct, 10);
    expect(await costIn('eu')).toBeCloseTo(direct * 1.1, 10);
  });

  test.each(['gemini', 'vertex', 'vertex/claude-sonnet-4-5@20250929'])('of %s on Vertex AI is known', async (model) => {
    const { ask } = await startModel({ model }, [DONE], await googleCloudEnv(200, 'global'));
    expect((await ask()).usage.costUsd).toBeGreaterThan(0);
  });

  test.each([
    [{ model: 'openai/gpt-5', baseUrl: 'https://llm.test/v1' }, {}],
    [{ model: 'azure/gpt-5', baseUrl: 'https://llm.test' }, {}],
    [{ model: 'azure/gpt-5-review', baseUrl: 'https://team.openai.azure.com' }, {}],
    [{ model: 'bedrock', baseUrl: 'https://llm.test' }, {}],
    [{ model: 'gemini', baseUrl: 'https://llm.test' }, { GOOGLE_GENAI_USE_VERTEXAI: 'true' }],
    [{ model: 'gemini/gemini-3.8-flash-unlisted' }, {}],
    [{ model: 'openai/unlisted' }, {}],
  ])('is not guessed for %j', async (choice, env) => {
    expect(await costOf(choice, DONE, env)).toBeUndefined();
  });
});
