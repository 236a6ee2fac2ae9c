import { describe, expect, test } from 'vitest';
import { withoutReasoning } from '../../src/models/thinking.ts';
import { assistant, CHOICES, KEY, refuse, results, reviewSignal, startModel, user } from '../support/model-servers.ts';

const DONE = { text: 'Done.' };
const CALL = { calls: [['read_file', { path: 'a.ts' }]] };
const CUT_OFF = { stop: 'length' };
const capOf = ({ raw }) => Number(/"(?:max_tokens|max_output_tokens|maxOutputTokens|num_predict)":(\d+)/.exec(raw)[1]);

describe('the reasoning level', () => {
  const WORDS = {
    chat: (level) => ({ reasoning_effort: level }),
    responses: (effort) => ({ reasoning: { effort } }),
    anthropic: (effort) => ({ thinking: { type: 'adaptive' }, output_config: { effort } }),
    gemini: (level) => ({ generationConfig: { thinkingConfig: { thinkingLevel: level.toUpperCase() } } }),
    ollama: (think) => ({ think }),
  };

  test.each(Object.entries(WORDS))('on %s follows effort, unless it is given', async (protocol, words) => {
    const options = [{ effort: 'fast' }, {}, { effort: 'thorough' }, { effort: 'fast', reasoning: 'high' }];
    const bodies = [];
    for (const each of options) {
      const { ask, requests } = await startModel({ ...CHOICES[protocol], ...each });
      await ask();
      bodies.push(requests[0].body);
    }
    expect(bodies).toMatchObject(['low', 'medium', 'high', 'high'].map(words));
  });

  test.each([
    ['chat', '"reasoning_effort":"none"'],
    ['responses', '"effort":"none"'],
    ['anthropic', '"thinking":{"type":"disabled"}'],
    ['gemini', '"thinkingLevel":"MINIMAL"'],
    ['ollama', '"think":false'],
  ])('off on %s is %s, with no room for thinking', async (protocol, words) => {
    const { ask, requests } = await startModel({ ...CHOICES[protocol], reasoning: 'off' });
    await ask();
    expect(requests[0].raw).toContain(words);
    expect(capOf(requests[0])).toBe(16_000);
  });

  test.each([
    ['chat', 'Unrecognized request argument supplied: reasoning_effort', /reasoning_effort/, /"model"/],
    ['responses', "Unsupported parameter: 'reasoning.effort' is not supported with this model.", /effort/, /"model"/],
    ['anthropic', 'adaptive thinking is not supported on this model', /adaptive|effort/, /"budget_tokens":8192/],
    ['gemini', 'Thinking level is not supported for this model.', /thinkingLevel/, /"thinkingBudget":8192/],
    ['ollama', '"llama3" does not support thinking', /"think"/, /"tools"/],
  ])('on %s gives way after "%s"', async (protocol, message, refused, instead) => {
    const { ask, requests } = await startModel(CHOICES[protocol], ({ raw }) =>
      refused.test(raw) ? refuse(400, message) : DONE,
    );
    expect([await ask(), await ask()]).toMatchObject([DONE, DONE]);
    expect(requests).toHaveLength(3);
    expect(requests[2].raw).toMatch(instead);
  });
});

describe('the output cap', () => {
  test.each(Object.keys(CHOICES))('on %s has room for thinking, and a cut-off raises it', async (protocol) => {
    const { ask, requests } = await startModel(CHOICES[protocol], [CUT_OFF, DONE]);
    const usage = { inputTokens: 200, cachedTokens: 80, outputTokens: 60 };
    expect(await ask()).toMatchObject({ ...DONE, stop: 'done', usage, promptTokens: 100 });
    expect(requests.map(capOf)).toEqual([48_768, 64_000]);
  });

  test('that the operator set is kept, and the reasoning is lowered for the rest of that review only', async () => {
    const { ask, requests } = await startModel({ ...CHOICES.chat, maxOutputTokens: 5000 }, [CUT_OFF, DONE]);
    const review = { signal: reviewSignal() };
    for (const fields of [review, review, {}]) await ask(fields);
    expect(requests.map(capOf)).toEqual([5000, 5000, 5000, 5000]);
    expect(requests.map(({ body }) => body.reasoning_effort)).toEqual(['medium', 'low', 'low', 'medium']);
  });

  test('leaves room in the window for the prompt', async () => {
    const { ask, requests } = await startModel({ ...CHOICES.chat, contextWindow: 32_000 });
    await ask({ messages: [user('abc'.repeat(10_000))], maxOutputTokens: 8000 });
    expect(capOf(requests[0])).toBeGreaterThan(20_500);
    expect(capOf(requests[0])).toBeLessThan(21_000);
  });

  test.each([
    refuse(
      400,
      "This model's maximum context length is 32768 tokens. You requested 50000 (1232 in the messages, 48768 in the completion).",
    ),
    refuse(400, 'Unable to submit request because it has a maxOutputTokens value of 48768'),
    refuse(402, 'This request requires more credits, or fewer max_tokens.'),
  ])('loses its room for thinking after %j', async (refusal) => {
    const { ask, requests } = await startModel(CHOICES.chat, [refusal, DONE]);
    await ask();
    expect(requests.map(capOf)).toEqual([48_768, 16_000]);
  });

  test('every billed attempt is counted, also when the last one fails, and half a call is not handed on', async () => {
    const half = { ...CUT_OFF, calls: [['submit_review', '{"findings":[']] };
    const { ask } = await startModel({ model: 'anthropic', apiKey: KEY }, [half, half, refuse(400, 'Nope')]);
    const single = await (await startModel({ model: 'anthropic', apiKey: KEY })).ask();
    const usage = { outputTokens: 60, costUsd: 2 * single.usage.costUsd };
    expect(await ask()).toMatchObject({ stop: 'length', calls: [], usage });
  });
});

describe('reasoning in the text', () => {
  const DRAFT = '{"findings": []}';
  const QUOTING = '```json\n{"findings": [{"quote": "split(\'</think>\')"}]}\n```';

  test.each([
    [`<think>${DRAFT}</think>\n\nReal.`, 'Real.'],
    [`${DRAFT}\n</think>\nReal.`, 'Real.'],
    [`${DRAFT}</think>{"findings": [1]}`, '{"findings": [1]}'],
    [`It looks for </think> here. ${DRAFT}</think>Real.`, 'Real.'],
    [`[THINK]${DRAFT}[/THINK]Real.`, 'Real.'],
    [`<|channel|>analysis<|message|>${DRAFT}<|end|><|channel|>final<|message|>Real.`, 'Real.'],
    [` <think>${DRAFT}`, ''],
    [`Sure. <think>${DRAFT}`, 'Sure.'],
    [`<think>a</think><think>${DRAFT}`, ''],
    [`${DRAFT}</think>${QUOTING}`, QUOTING],
    [QUOTING, QUOTING],
    ['{"body": "It drops <think> tags."}', '{"body": "It drops <think> tags."}'],
  ])('%j leaves %j', (text, answer) => {
    expect(withoutReasoning(text)).toBe(answer);
  });

  test.each(Object.keys(CHOICES))('never reaches the reply on %s', async (protocol) => {
    const { ask } = await startModel(CHOICES[protocol], [{ text: `${DRAFT}</think>Real.` }]);
    expect((await ask()).text).toBe('Real.');
  });
});

describe('earlier reasoning', () => {
  test.each(['chat', 'responses', 'anthropic', 'gemini'])('is counted on %s, and can be left out', async (protocol) => {
    const { ask, requests } = await startModel(CHOICES[protocol], [CALL, DONE]);
    const { keptReasoning, ...reply } = await ask();
    const without = { ...reply, native: keptReasoning.nativeWithout };
    await ask({ messages: [user('Review.'), assistant(without), results(reply)] });

    expect(keptReasoning.tokens).toBeGreaterThan(0);
    expect(requests[1].raw).toContain('a.ts');
    expect(requests[1].raw).not.toContain('reasoning-state');
  });

  const LONG = 'ponder '.repeat(3000);
  test.each([
    ['ollama', { ...CALL, reasoning: LONG }],
    ['ollama', { text: `<think>${LONG}</think>Hm.` }],
    ['chat', { body: { choices: [{ message: { content: 'Hm.', reasoning: LONG } }] } }],
  ])('that is long and not needed neither goes back to %s nor is counted (%#)', async (protocol, answer) => {
    const { ask, requests } = await startModel(CHOICES[protocol], [answer, DONE]);
    const reply = await ask();
    await ask({ messages: [user('Review.'), assistant(reply), results(reply), user('Go on.')] });
    expect(reply.keptReasoning).toBeUndefined();
    expect(requests[1].raw).not.toContain('ponder');
  });
});
