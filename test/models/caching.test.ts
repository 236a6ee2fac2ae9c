import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { assistant, CHOICES, refuse, results, startModel, user } from '../support/model-servers.ts';

const DONE = { text: 'Done.' };
const OPENROUTER = { model: 'openai/anthropic/claude-sonnet-5.5', baseUrl: 'https://openrouter.ai/api/v1' };
const MARK = { cache_control: { type: 'ephemeral' } };

const words = fc.string({ unit: 'grapheme', maxLength: 8 });
const turns = fc.array(
  fc.record({
    text: words.map((text) => `Note ${text}`),
    calls: fc.array(
      fc.record({ path: words }).map((args) => ['read_file', args]),
      { maxLength: 3 },
    ),
    anonymous: fc.boolean(),
    whole: fc.boolean(),
    reminder: fc.boolean(),
  }),
  { minLength: 2, maxLength: 4 },
);

/** The bytes of the turns, without the closing bracket, and of all else in the request. */
function split({ body: { messages, input, contents, ...rest } }) {
  // On the clouds the mark for the end of the cached part moves to the last turn. It is no part of the prompt.
  const history = JSON.stringify(messages ?? input ?? contents).replace(/,"cache_control":\{[^}]*\}(?=\}\]\}\]$)/, '');
  return { history: history.slice(0, -1), rest: JSON.stringify(rest) };
}

test.each(Object.entries({ ...CHOICES, openrouter: OPENROUTER }))(
  'on %s each request starts with the bytes of the one before it',
  async (_, choice) => {
    let answer = DONE;
    const { ask, requests } = await startModel(choice, () => answer);
    const property = fc.asyncProperty(turns, async (script) => {
      const messages = [user('Review.')];
      const first = requests.length;
      for (const turn of script) {
        answer = turn;
        const reply = await ask({ messages });
        messages.push(assistant(reply), results(reply));
        if (turn.reminder || turn.calls.length === 0) messages.push(user('Go on.'));
      }
      const sent = requests.slice(first).map(split);
      for (const [index, { history, rest }] of sent.slice(1).entries()) {
        expect(rest).toBe(sent[index].rest);
        expect(history.slice(0, sent[index].history.length)).toBe(sent[index].history);
      }
    });
    await fc.assert(property, { seed: 11, numRuns: 12 });
  },
);

describe('the cache hint', () => {
  test.each([CHOICES.responses, { ...CHOICES.chat, model: 'openai/gpt-5.6-sol' }])(
    'for %j is a key that batches share',
    async (choice) => {
      const { ask, requests } = await startModel(choice);
      for (const fields of [{}, { messages: [user('Another batch.')] }, { system: 'Another job.' }]) await ask(fields);
      const [first, second, third] = requests.map(({ body }) => body.prompt_cache_key);
      expect([typeof first, second === first, third === first]).toEqual(['string', true, false]);
    },
  );

  test('for Claude behind a gateway is a mark, until the gateway refuses it', async () => {
    const { ask, requests } = await startModel(OPENROUTER, [refuse(400, 'Unknown field: cache_control'), DONE]);
    await ask();
    expect(requests[0].body).toMatchObject({ ...MARK, messages: [{ content: [MARK] }, {}] });
    expect(requests[1].raw).not.toContain('cache_control');
  });

  test('for Claude on a cloud marks the last block', async () => {
    const { ask, requests } = await startModel(CHOICES.bedrock);
    await ask();
    expect(requests[0].body).toMatchObject({ system: [MARK], messages: [{ content: [MARK] }] });
  });

  test('is not sent for other models', async () => {
    const { ask, requests } = await startModel(CHOICES.chat);
    await ask();
    expect(requests[0].raw).not.toContain('cache');
  });
});

test.each([
  [0.25, { cost: 0.25, cost_details: { upstream_inference_cost: 0.25 } }, {}],
  [1.25, { cost: 0.25, is_byok: true, cost_details: { upstream_inference_cost: 1 } }, {}],
  [0, { cost: 0 }, {}],
  [0.5, {}, { 'x-litellm-response-cost': '0.5' }],
  [undefined, { cost: -1 }, {}],
  [undefined, {}, { 'x-litellm-response-cost': '0' }],
])("a gateway's cost is %s for the usage %j and the headers %j", async (dollars, usage, headers) => {
  const { ask } = await startModel(OPENROUTER, [
    { headers, body: { choices: [{ message: { content: 'Hm.' } }], usage } },
  ]);
  expect((await ask()).usage.costUsd).toBe(dollars);
});
