import { afterEach, describe, expect, test, vi } from 'vitest';
import { assistant, KEY, READ_FILE, results, startModel, user } from '../support/model-servers.ts';

const VERTEX = { GOOGLE_GENAI_USE_VERTEXAI: 'true' };
const BEARER = { authorization: `Bearer ${KEY}` };

const ADAPTERS = [
  {
    name: 'Gemini',
    model: 'gemini/m',
    url: 'https://generativelanguage.googleapis.com/v1beta/models/m:streamGenerateContent?alt=sse',
    credential: { 'x-goog-api-key': KEY },
  },
  {
    name: 'Vertex',
    model: 'gemini/m',
    env: VERTEX,
    url: 'https://aiplatform.googleapis.com/v1beta1/publishers/google/models/m:streamGenerateContent?alt=sse',
    credential: { 'x-goog-api-key': KEY },
  },
  { name: 'Responses', model: 'openai/m', url: 'https://api.openai.com/v1/responses', credential: BEARER },
  {
    name: 'Chat Completions',
    model: 'openai/m',
    baseUrl: 'https://llm.test/v1',
    url: 'https://llm.test/v1/chat/completions',
    credential: BEARER,
  },
  { name: 'Anthropic', model: 'anthropic/m', url: 'https://api.anthropic.com/v1/messages', credential: BEARER },
  {
    name: 'Azure',
    model: 'azure/m',
    baseUrl: 'https://team.openai.azure.com',
    url: 'https://team.openai.azure.com/openai/v1/chat/completions',
    credential: { 'api-key': KEY },
  },
  {
    name: 'Bedrock',
    model: 'bedrock/m',
    env: { AWS_REGION: 'eu-west-1' },
    url: 'https://bedrock-runtime.eu-west-1.amazonaws.com/model/m/invoke-with-response-stream',
    credential: BEARER,
  },
  { name: 'Ollama', model: 'ollama/m', url: 'http://127.0.0.1:11434/api/chat', credential: BEARER },
];

const TWO_CALLS = [
  ['read_file', { path: 'a.ts' }],
  ['read_file', { path: 'b.ts', line: 2 }],
];

afterEach(() => vi.unstubAllEnvs());

describe.each(ADAPTERS)('$name', ({ name, model, baseUrl, env, url, credential }) => {
  const start = (script?) => startModel({ model, baseUrl, apiKey: KEY }, script, env);

  test('sends the prompt, the tools and the key, and reads text and usage', async () => {
    const { ask, requests, urls } = await start();
    const reply = await ask();

    expect(reply).toMatchObject({ text: 'Done.', calls: [], stop: 'done' });
    expect(reply.usage).toEqual({ inputTokens: 100, cachedTokens: 40, outputTokens: 30 });
    expect(urls).toEqual([url]);
    expect(requests[0].headers).toMatchObject(credential);
    for (const part of ['You review code.', 'Review this.', JSON.stringify(READ_FILE.parameters)]) {
      expect(requests[0].raw).toContain(part);
    }
  });

  test('leaves tools out when there are none', async () => {
    const { ask, requests } = await start();
    await ask({ tools: [] });
    expect(requests[0].body).not.toHaveProperty('tools');
  });

  test('hands a turn back with its reasoning, also after a trip through JSON', async () => {
    const { ask, requests } = await start([{ text: 'Looking.', calls: TWO_CALLS }, { text: 'Done.' }]);
    const reply = JSON.parse(JSON.stringify(await ask()));
    await ask({ messages: [user('Review this.'), assistant(reply), results(reply)] });

    expect(reply.text).toBe('Looking.');
    expect(reply.calls).toEqual(TWO_CALLS.map(([name, args], index) => ({ id: `call_1_${index}`, name, args })));
    expect(requests[1].raw).toMatch(/reasoning-state-1.*result 0.*result 1/);
  });

  test('makes up the ids that are missing', async () => {
    const { ask, requests } = await start([{ calls: TWO_CALLS, anonymous: true }, { text: 'Done.' }]);
    const reply = await ask();
    await ask({ messages: [user('Review this.'), assistant(reply), results(reply)] });

    expect(new Set(reply.calls.map(({ id }) => id))).toEqual(new Set([expect.any(String), expect.any(String)]));
    expect(requests[1].raw).toContain('reasoning-state-1');
  });

  test('takes a turn without a native form, and a user message after tool results', async () => {
    const { ask, requests } = await start();
    const calls = [
      { id: 'text_1', name: 'read_file', args: { path: 'a.ts' } },
      { id: 'text_2', name: 'read_file', args: '{"path": broken' },
    ];
    await ask({ messages: [user('Review.'), assistant({ text: '', calls }), results({ calls }), user('Last turn.')] });
    expect(requests[0].raw).toMatch(/a\.ts.*result 0.*result 1.*Last turn\./);
  });

  test('goes on after an empty turn', async () => {
    const { ask, requests } = await start([{}, { text: 'Done.' }]);
    const reply = await ask();
    await ask({ messages: [user('Review this.'), assistant(reply), user('Call submit_review.')] });

    expect(reply).toMatchObject({ text: '', calls: [] });
    expect(requests[1].raw).toMatch(/Review this\..*Call submit_review\./);
  });

  test.each(name === 'Ollama' ? ['length'] : ['length', 'blocked'])('reports the stop reason %s', async (stop) => {
    const { ask } = await start([{ stop }]);
    expect(await ask()).toMatchObject({ stop, text: '' });
  });

  test('waits as long as a 429 says, with no retries of the SDK on top', async () => {
    const limited = { status: 429, headers: { 'retry-after': '90' }, body: { error: { message: 'Slow down' } } };
    const { ask, requests, waits, notices } = await start([...Array(7).fill(limited), { text: 'Done.' }]);

    expect((await ask()).text).toBe('Done.');
    expect(waits).toEqual(Array(7).fill(90_000));
    expect(requests).toHaveLength(8);
    expect(notices[0]).toMatch(/rate of requests\. Waiting as long as the time limit allows: retry 1 in 90 s\.$/);
  });

  test.each([
    ['an error inside a 200', { body: { error: { code: 502, message: 'Upstream timed out' } } }],
    ['a dropped connection', { drop: true }],
    ['a cut body', { body: '{"choi' }],
    ["a gateway's page", { status: 504, headers: { 'content-type': 'text/html' }, body: '<h1>Gateway Timeout</h1>' }],
  ])('retries %s', async (_, fault) => {
    const { ask, waits } = await start([fault, { text: 'Done.' }]);
    expect((await ask()).text).toBe('Done.');
    expect(waits).toHaveLength(1);
  });

  test('stops at once on a 401, and does not repeat the key', async () => {
    const { ask, requests } = await start([{ status: 401, body: { error: { message: `Bad key:\n${KEY}.` } } }]);
    await expect(ask()).rejects.toMatchObject({
      kind: 'fatal',
      message: `${new URL(url).host} rejected the key (401: Bad key: …). Check the key in the api-key input or --api-key-file.`,
    });
    expect(requests).toHaveLength(1);
  });

  test('lets a header replace the credential, and does not repeat its value', async () => {
    const header = [`${Object.keys(credential)[0]}: Token gateway-secret`];
    const script = [{ status: 401, body: { error: { message: 'Unknown: gateway-secret' } } }];
    const { ask, requests } = await startModel({ model, baseUrl, header, apiKey: KEY }, script, env);
    await expect(ask()).rejects.toThrow(/Unknown: …\).*the header option/);
    expect(requests[0].headers[Object.keys(credential)[0]]).toBe('Token gateway-secret');
  });

  test('does not follow a redirect', async () => {
    const { ask, requests } = await start([{ status: 307, headers: { location: '/moved' }, body: '' }]);
    await expect(ask()).rejects.toMatchObject({
      kind: 'fatal',
      message: expect.stringMatching(/redirects to .*\/moved/),
    });
    expect(requests).toHaveLength(1);
  });

  test("throws the signal's reason while the server is silent", async () => {
    const controller = new AbortController();
    const reason = new Error('Out of time');
    const { ask } = await start(() => new Promise(() => controller.abort(reason)));
    await expect(ask({ signal: controller.signal })).rejects.toBe(reason);
  });

  test("is deaf to the SDKs' own variables", async () => {
    for (const vendor of ['OPENAI', 'ANTHROPIC', 'GOOGLE', 'GOOGLE_GEMINI', 'GOOGLE_VERTEX']) {
      vi.stubEnv(`${vendor}_BASE_URL`, 'https://stray.test');
      vi.stubEnv(`${vendor}_CUSTOM_HEADERS`, 'x-gateway-key: stray\nauthorization: stray');
      for (const suffix of ['API_KEY', 'AUTH_TOKEN', 'ADMIN_KEY', 'ORG_ID']) vi.stubEnv(`${vendor}_${suffix}`, 'stray');
    }
    const { ask, requests, urls } = await start();
    await ask();

    expect(urls).toEqual([url]);
    expect(JSON.stringify(requests[0].headers)).not.toMatch(/stray|unused/);
  });
});
