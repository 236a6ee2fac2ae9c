import { expect, test } from 'vitest';
import { assistant, KEY, results, startModel, user } from '../support/model-servers.ts';

const CHAT = { model: 'openai/m', baseUrl: 'https://llm.test/v1' };
const DONE = { text: 'Done.' };
const CALL = { calls: [['read_file', { path: 'a.ts' }]] };
const refuse = (message) => ({ status: 400, body: { error: { message } } });
const OLD_LIMIT = refuse(
  "Unsupported parameter: 'max_tokens' is not supported with this model. Use 'max_completion_tokens' instead.",
);

test('parallel requests all switch to max_completion_tokens, and later ones start with it', async () => {
  const { ask, requests, waits } = await startModel(CHAT, ({ body }) => (body.max_tokens ? OLD_LIMIT : DONE));
  expect(await Promise.all([ask(), ask(), ask()])).toMatchObject([DONE, DONE, DONE]);
  await ask();

  expect(requests.filter(({ body }) => body.max_tokens)).toHaveLength(3);
  expect(requests.filter(({ body }) => body.max_completion_tokens > 0)).toHaveLength(4);
  expect(waits).toEqual([]);
});

test('a server that takes neither output limit gets none, and one that still refuses is given up on', async () => {
  const { ask, requests, notices } = await startModel(CHAT, [OLD_LIMIT]);
  await expect(ask()).rejects.toMatchObject({ kind: 'failed' });

  expect(requests.map(({ raw }) => /max_\w+/.exec(raw)?.[0])).toEqual([
    'max_tokens',
    'max_completion_tokens',
    undefined,
  ]);
  expect(notices).toEqual([
    'The server does not take max_tokens; using max_completion_tokens.',
    'The server does not take max_completion_tokens; leaving it out.',
  ]);
});

test.each([
  'max_tokens is too large: 32000. This model supports at most 8192 completion tokens, whereas you provided 32000.',
  'max_tokens: 32000 > 8192, which is the maximum allowed number of output tokens',
  'Invalid max_tokens value, the valid range of max_tokens is [1, 8192]',
])('the output limit comes down after "%s"', async (message) => {
  const { ask, requests } = await startModel(CHAT, [refuse(message), DONE]);
  await ask();
  expect(requests[1].body.max_tokens).toBe(8192);
});

test.each([
  ['openai', 'include', 'Encrypted content is not supported with this model. (param: include)'],
  ['anthropic', 'cache_control', 'cache_control: Extra inputs are not permitted'],
])('%s drops %s when it is refused', async (model, parameter, message) => {
  const { ask, requests } = await startModel({ model, apiKey: KEY }, [refuse(message), DONE]);
  await ask();
  expect(requests.map(({ body }) => parameter in body)).toEqual([true, false]);
});

test('store: false is never dropped', async () => {
  const { ask, requests } = await startModel({ model: 'openai', apiKey: KEY }, [refuse("Unknown parameter: 'store'.")]);
  await expect(ask()).rejects.toThrow("Unknown parameter: 'store'");
  expect(requests).toHaveLength(1);
});

test('a field of its own turn that the server refuses is left out', async () => {
  const refusal = refuse("'messages.2': property 'reasoning_content' is unsupported");
  const { ask, requests } = await startModel(CHAT, [{ text: 'Hm.' }, refusal, DONE]);
  await ask({ messages: [user('Review.'), assistant(await ask()), user('Go on.')] });
  expect(requests[2].body.messages[2]).toEqual({ role: 'assistant', content: 'Hm.' });
});

test.each([
  [400, "Unexpected role 'user' after role 'tool'"],
  [400, 'The messages parameter is illegal. Please check the documentation.'],
  [500, 'Jinja Exception: After the optional system message, conversation roles must alternate'],
])(
  'a server that takes no user turn after a tool result (%d: %s) gets a turn between them',
  async (status, message) => {
    const { ask, requests } = await startModel(CHAT, [CALL, { ...refuse(message), status }, DONE]);
    const reply = await ask();
    await ask({ messages: [user('Review.'), assistant(reply), results(reply), user('Last turn.')] });
    expect(requests[2].body.messages.slice(-3).map(({ role }) => role)).toEqual(['tool', 'assistant', 'user']);
  },
);

test('thinking that no longer fits the conversation is left out, and newer thinking is kept', async () => {
  const stale = refuse('messages.1.content.0: Invalid `signature` in `thinking` block.');
  const { ask, requests } = await startModel({ model: 'anthropic', apiKey: KEY }, [CALL, stale, CALL, DONE]);
  const messages = [user('Review.')];
  for (let turn = 0; turn < 3; turn++) {
    const reply = await ask({ messages });
    messages.push(assistant(reply), results(reply));
  }
  expect(requests.map(({ raw }) => raw.match(/state-\d/g))).toEqual([null, ['state-1'], null, ['state-3']]);
});

test.each([
  'Function tools with reasoning_effort are not supported in /v1/chat/completions. Please use /v1/responses instead.',
  'The chatCompletion operation does not work with the specified model',
])('Azure moves to Responses after "%s"', async (message) => {
  const choice = { model: 'azure/d', baseUrl: 'https://team.openai.azure.com', apiKey: KEY };
  const { ask, requests } = await startModel(choice, [refuse(message), DONE]);
  await ask();
  await ask();
  expect(requests.map(({ path }) => path.replace('/openai/v1/', ''))).toEqual([
    'chat/completions',
    'responses',
    'responses',
  ]);
});

const NEEDS_RESPONSES = refuse(
  'Function tools with reasoning_effort are not supported. Please use /v1/responses instead.',
);

test.each([
  [
    'azure/d',
    'https://team.openai.azure.com/openai/deployments/d',
    'https://team.openai.azure.com/openai/v1/responses',
  ],
  ['azure/d', 'https://a.test/openai?api-version=2025-01-01&team=1', 'https://a.test/openai/v1/responses?team=1'],
  ['openai/m', 'https://a.test/team/openai', 'https://a.test/team/openai/responses'],
])('%s at %s moves to %s, also in the middle of a conversation', async (model, baseUrl, url) => {
  const { ask, urls } = await startModel({ model, baseUrl, apiKey: KEY }, [CALL, NEEDS_RESPONSES, DONE]);
  const reply = await ask();
  await ask({ messages: [user('Review.'), assistant(reply), results(reply)] });
  expect(urls[2]).toBe(url);
});

test('a gateway without the Responses API goes on without the reasoning level', async () => {
  const { ask, requests } = await startModel(CHAT, ({ path, body }) => {
    if (path.endsWith('/responses')) return { status: 404, body: 'Not found' };
    return body.reasoning_effort ? NEEDS_RESPONSES : DONE;
  });
  expect([await ask(), await ask()]).toMatchObject([DONE, DONE]);
  expect(requests).toHaveLength(5);
});

test('a server that refuses both orders of turns gets the text in the last tool result', async () => {
  const refusal = refuse('Conversation roles must alternate user/assistant/user/assistant/...');
  const { ask, requests } = await startModel(CHAT, [CALL, refusal, refusal, DONE]);
  const reply = await ask();
  await ask({ messages: [user('Review.'), assistant(reply), results(reply), user('Last turn.')] });
  expect(requests[3].body.messages.at(-1)).toMatchObject({ role: 'tool', content: 'result 0\n\nLast turn.' });
});

test('a server that takes no system message gets it in the first turn', async () => {
  const { ask, requests } = await startModel(CHAT, [refuse('System role not supported'), DONE]);
  await ask();
  expect(requests[1].body.messages).toEqual([{ role: 'user', content: 'You review code.\n\nReview this.' }]);
});

test('a server that refuses a parameter without naming it gets none of the optional ones', async () => {
  const { ask, requests } = await startModel(CHAT, [refuse('Request contains an invalid argument.'), DONE]);
  await ask();
  expect(Object.keys(requests[1].body)).toEqual(['model', 'messages', 'tools', 'max_tokens', 'stream']);
});
