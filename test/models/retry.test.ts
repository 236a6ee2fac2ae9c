import { describe, expect, test } from 'vitest';
import { createModel } from '../../src/models/create.ts';
import { KEY, modelRequest, startModel, startModelServer } from '../support/model-servers.ts';

const CHAT = { model: 'openai/m', baseUrl: 'https://llm.test/v1' };
const DONE = { text: 'Done.' };
const error = (status, message, fields = {}) => ({ status, body: { error: { message, ...fields } } });
const googleQuota = (quotaId) =>
  error(429, 'You exceeded your current quota, please check your plan and billing details.', {
    status: 'RESOURCE_EXHAUSTED',
    details: [
      { '@type': 'type.googleapis.com/google.rpc.QuotaFailure', violations: [{ quotaId }] },
      { '@type': 'type.googleapis.com/google.rpc.RetryInfo', retryDelay: '34.5s' },
    ],
  });

describe('an error that no retry would cure', () => {
  test.each([
    ['fatal', /out of credit/, error(429, 'You exceeded your current quota', { type: 'insufficient_quota' })],
    ['fatal', /out of credit/, error(429, 'Limit reached', { code: 'project_spend_limit_exceeded' })],
    ['fatal', /out of credit/, error(400, 'Your credit balance is too low to access the Anthropic API.')],
    ['fatal', /out of credit/, error(200, 'This request requires more credits', { code: 402 })],
    ['fatal', /daily quota/, googleQuota('GenerateRequestsPerDayPerProjectPerModel-FreeTier')],
    ['fatal', /wait of 60 minutes/, { ...error(429, 'Slow down'), headers: { 'retry-after': '3600' } }],
    ['fatal', /wants a key.*OPENAI_API_KEY/, { status: 401, body: 'Unauthorized' }],
    ['fatal', /API key not valid/, { status: 400, body: [{ error: { message: 'API key not valid.' } }] }],
    ['fatal', /denied access/, error(403, 'Country not supported')],
    ['fatal', /has no model "m" at \/v1\/chat\/completions/, { status: 404, body: { detail: 'Not Found' } }],
    ['fatal', /has no model/, error(400, 'm is not a valid model ID')],
    ['fatal', /sent a web page \(200\)/, { body: '<!doctype html><title>Chat</title>' }],
    ['context', /too long/, error(400, 'Too many tokens', { code: 'context_length_exceeded' })],
    ['context', /too long/, error(400, 'the request is larger', { type: 'exceed_context_size_error' })],
    ['context', /too long/, error(400, 'prompt is too long: 210000 tokens > 200000 maximum')],
    ['context', /too long/, error(400, 'The input token count exceeds the maximum number of tokens allowed')],
    ['context', /too long/, { status: 500, body: { error: 'the input length exceeds the context length' } }],
    ['context', /too long/, { status: 400, body: { object: 'error', message: 'The maximum context length is 4096' } }],
    ['context', /too long/, error(429, 'Request too large for m on tokens per min (TPM): Limit 30000')],
    ['context', /too long/, { status: 413, body: '<html>nginx</html>' }],
    ['no-tools', /cannot call tools/, { status: 400, body: { error: 'library/gemma:2b does not support tools' } }],
    ['no-tools', /cannot call tools/, error(400, '"auto" tool choice requires --enable-auto-tool-choice')],
    ['no-tools', /cannot call tools/, error(500, 'tools param requires --jinja flag')],
    ['no-tools', /cannot call tools.*\. Turn tool calling on/, error(500, 'Unsupported param: tools')],
    ['no-tools', /cannot call tools/, error(404, 'No endpoints found that support tool use.')],
    ['no-tools', /cannot call tools/, error(400, 'Function calling is not enabled for models/gemma-3')],
    ['failed', /refused the request \(400: Nope\)/, error(400, 'Nope')],
    ['failed', /refused the request/, { status: 422, body: { detail: [{ msg: 'Bad', input: 'insufficient_quota' }] } }],
    ['failed', /could not be read/, { body: { hello: 'world' } }],
  ])('is %s, %s: %j', async (kind, message, answer) => {
    const { ask, requests } = await startModel({ ...CHAT, maxOutputTokens: 1000 }, [answer]);
    await expect(ask()).rejects.toMatchObject({ kind, message: expect.stringMatching(message) });
    expect(requests).toHaveLength(1);
  });

  test.each([
    [{ model: 'azure/gpt-5', baseUrl: 'https://team.openai.azure.com' }, /name of a deployment, not of a model/],
    [{ model: 'openai/gpt-5', baseUrl: 'https://team.openai.azure.com' }, /For Azure, use azure\/DEPLOYMENT/],
    [{ model: 'ollama/qwen3:8b' }, /Run "ollama pull qwen3:8b"/],
  ])('explains a 404 for %j', async (choice, message) => {
    const { ask } = await startModel({ ...choice, apiKey: KEY }, [error(404, 'Resource not found')]);
    await expect(ask()).rejects.toThrow(message);
  });

  test('is fatal when nothing listens', async () => {
    const fetch = () =>
      Promise.reject(new TypeError('fetch failed', { cause: Object.assign(new Error(), { code: 'ECONNREFUSED' }) }));
    await expect(createModel(CHAT, {}, { fetch }).complete(modelRequest())).rejects.toMatchObject({
      kind: 'fatal',
      message: expect.stringContaining('Cannot reach llm.test: the connection was refused.'),
    });
  });
});

describe('the wait', () => {
  test.each([
    [34_500, googleQuota('GenerateRequestsPerMinutePerProjectPerModel-FreeTier')],
    [250, { ...error(429, 'Slow down'), headers: { 'retry-after-ms': '250', 'retry-after': '1' } }],
    [0, { ...error(503, 'Busy'), headers: { 'retry-after': '0' } }],
    [0, { ...error(503, 'Busy'), headers: { 'retry-after': 'Wed, 21 Oct 2015 07:28:00 GMT' } }],
    [1500, error(429, 'Rate limit reached. Please try again in 1.5s.')],
    [20_000, error(429, 'Rate limit exceeded. Please retry after 20 seconds.')],
  ])('is %d ms for %j', async (milliseconds, answer) => {
    const { ask, waits } = await startModel({ model: 'gemini', apiKey: KEY }, [answer, DONE]);
    expect(await ask()).toMatchObject(DONE);
    expect(waits).toEqual([milliseconds]);
  });

  test('for an overload grows to a limit, and goes on until the server is back', async () => {
    const { ask, waits } = await startModel(CHAT, [...Array(30).fill(error(503, 'Busy')), DONE]);
    expect(await ask()).toMatchObject(DONE);
    expect(waits.slice(0, 5)).toEqual(waits.slice(0, 5).toSorted((a, b) => a - b));
    expect(Math.max(...waits)).toBeLessThanOrEqual(15_000);
  });

  test('is not zero for ever', async () => {
    const busy = { ...error(503, 'Busy'), headers: { 'retry-after': '0' } };
    const { ask, waits } = await startModel(CHAT, [...Array(5).fill(busy), DONE]);
    await ask();
    expect(waits.map(Boolean)).toEqual([false, false, false, false, true]);
  });

  test.each([
    [4, error(500, 'Internal error'), {}],
    [2, error(529, 'Overloaded'), { maxRetries: 2 }],
  ])('ends after %d retries for %j with %j', async (retries, answer, fields) => {
    const { ask, waits } = await startModel(CHAT, [answer]);
    const message = expect.stringContaining(`${answer.status}: ${answer.body.error.message}`);
    await expect(ask(fields)).rejects.toMatchObject({ kind: 'failed', message });
    expect(waits).toHaveLength(retries);
  });

  test.each([
    [10, error(500, 'Internal error')],
    [4, error(500, 'error parsing tool call')],
  ])('on a server that has answered ends after %d retries for %j', async (retries, answer) => {
    const { ask, waits } = await startModel(CHAT, [DONE, answer]);
    await ask();
    await expect(ask()).rejects.toMatchObject({ kind: 'failed' });
    expect(waits).toHaveLength(retries);
  });

  test('for a 500 is short while other requests are answered', async () => {
    const { ask, waits } = await startModel(CHAT, async ({ raw }) => {
      if (raw.includes('Another')) return DONE;
      await ask({ system: 'Another batch.' });
      return error(500, 'Internal error');
    });
    await expect(ask()).rejects.toMatchObject({ kind: 'failed' });
    expect(waits).toHaveLength(4);
  });

  test("for a gateway's 52x goes on as for an overload", async () => {
    const { ask } = await startModel(CHAT, [...Array(12).fill({ status: 522, body: '<html>' }), DONE]);
    expect(await ask()).toMatchObject(DONE);
  });

  test("ends with the signal's reason", async () => {
    const { url } = await startModelServer([{ ...error(429, 'Slow down'), headers: { 'retry-after': '100' } }]);
    const controller = new AbortController();
    const reason = new Error('Interrupted');
    const request = modelRequest({
      signal: controller.signal,
      onRetry: () => setImmediate(() => controller.abort(reason)),
    });
    await expect(createModel({ model: 'openai/m', baseUrl: url }, {}).complete(request)).rejects.toBe(reason);
  });
});

test('an answer that is cut short is not quoted', async () => {
  const { ask } = await startModel(CHAT, [{ body: '{"choices":[{"message":{"content":"Raw words' }]);
  await expect(ask()).rejects.toThrow('(200: the answer is incomplete, or is not JSON)');
});

test('a choice that ends in an error is retried', async () => {
  const broken = { body: { choices: [{ finish_reason: 'error', message: { content: 'Half an ans' } }] } };
  const { ask } = await startModel(CHAT, [broken, DONE]);
  expect(await ask()).toMatchObject(DONE);
});

test("an error that quotes the model's own words is retried, and they are neither believed nor repeated", async () => {
  const garbled = { status: 500, body: { error: "error parsing tool call: raw='insufficient_quota', err=EOF" } };
  const { ask, requests } = await startModel({ model: 'ollama' }, [garbled]);
  await expect(ask()).rejects.toMatchObject({ kind: 'failed', message: expect.not.stringContaining('insufficient') });
  expect(requests).toHaveLength(5);
});
