import { describe, expect, test } from 'vitest';
import { UsageError } from '../../src/core/errors.ts';
import { createModel, MissingKeyError } from '../../src/models/create.ts';
import { KEY, startModel } from '../support/model-servers.ts';

const AZURE = { AZURE_OPENAI_API_KEY: KEY, AZURE_OPENAI_ENDPOINT: 'https://team.openai.azure.com/' };

describe('the model', () => {
  test.each([
    [{}, { GOOGLE_API_KEY: KEY }, 'gemini/gemini-3.8-flash', 200_000],
    [{}, { ANTHROPIC_API_KEY: KEY, OPENAI_API_KEY: KEY, GEMINI_API_KEY: KEY }, 'gemini/gemini-3.8-flash', 200_000],
    [{}, { ANTHROPIC_API_KEY: KEY, OPENAI_API_KEY: KEY, GEMINI_API_KEY: ' ' }, 'openai/gpt-6.1-sol', 128_000],
    [{}, { ...AZURE, ANTHROPIC_API_KEY: KEY }, 'anthropic/claude-sonnet-5-5', 200_000],
    [{}, AZURE, 'azure/gpt-6.1-sol', 128_000],
    [{}, { GOOGLE_GENAI_USE_VERTEXAI: 'True', GOOGLE_CLOUD_PROJECT: 'p' }, 'gemini/gemini-3.8-flash', 200_000],
    [{ baseUrl: 'http://localhost:4000' }, { OPENAI_API_KEY: KEY }, 'openai/gpt-6.1-sol', 128_000],
    [{ model: ' Anthropic ', apiKey: KEY }, {}, 'anthropic/claude-sonnet-5-5', 200_000],
    [{ model: 'openai/Qwen/Qwen3:free', baseUrl: 'https://llm.test' }, {}, 'openai/Qwen/Qwen3:free', 128_000],
    [{ model: 'ollama/hf.co/a/b:Q4' }, {}, 'ollama/hf.co/a/b:Q4', 32_768],
    [{ model: 'ollama', baseUrl: 'http://gpu.test/v1/' }, {}, 'ollama/qwen3', 4096],
    [{ model: 'ollama', contextWindow: 9000 }, {}, 'ollama/qwen3', 9000],
  ])('for %j with %j is %s', (choice, env, name, contextWindow) => {
    expect(createModel(choice, env)).toMatchObject({ name, contextWindow });
  });
});

test('preloading sends nothing', async () => {
  const { ask, model, requests } = await startModel({ model: 'openai', apiKey: KEY });
  model.preload();
  expect((await ask()).text).toBe('Done.');
  expect(requests).toHaveLength(1);
});

describe('a choice that cannot work', () => {
  test.each([
    [{}, {}, /Set one of GEMINI_API_KEY, OPENAI_API_KEY, ANTHROPIC_API_KEY, AZURE_OPENAI_API_KEY/],
    [{ model: 'openai', apiKey: '' }, { GEMINI_API_KEY: KEY }, /No key for openai\. Set OPENAI_API_KEY/],
    [{ model: 'azure/x', baseUrl: 'https://a.test' }, { OPENAI_API_KEY: KEY }, /Set AZURE_OPENAI_API_KEY/],
    [{ model: 'ollama', fallbackModel: 'openai', apiKey: KEY }, {}, /fallback model openai\. Set OPENAI_API_KEY\.$/],
    [{ model: 'gemini' }, { GOOGLE_GENAI_USE_VERTEXAI: 'true' }, /No key for gemini/],
  ])('%j with %j lacks a key', (choice, env, message) => {
    expect(() => createModel(choice, env)).toThrow(MissingKeyError);
    expect(() => createModel(choice, env)).toThrow(message);
  });

  test.each([
    [{ apiKey: KEY }, { GEMINI_API_KEY: KEY }, /without a model/],
    [{ baseUrl: 'https://llm.test/v1' }, { GEMINI_API_KEY: KEY }, /A base URL needs a model/],
    [{ baseUrl: 'http://localhost:8080/v1' }, {}, /A base URL needs a model/],
    [{ model: 'ollama', fallbackModel: 'gpt-5' }, {}, /fallback model "gpt-5" names no known provider/],
    [{ model: 'bedrock' }, {}, /Set AWS_REGION/],
    [{ model: 'bedrock' }, { AWS_REGION: 'a.test/' }, /Set AWS_REGION/],
    [{ model: 'vertex', apiKey: KEY }, { GOOGLE_CLOUD_PROJECT: 'p' }, /credentials, not a key/],
    [{ model: 'vertex' }, {}, /Set GOOGLE_CLOUD_PROJECT/],
    [{ model: 'vertex/gemini-3.8-flash' }, {}, /Use gemini\/gemini-3.8-flash/],
    [{ model: 'gpt-5' }, {}, /names no known provider.*openai\/gpt-5/],
    [{ model: 'openai/x', baseUrl: 'localhost:8080' }, {}, /not an HTTP URL/],
    [{ model: 'openai/x', baseUrl: `https://me:${KEY}@llm.test` }, {}, /holds a user or password/],
    [{ model: 'azure/x' }, { AZURE_OPENAI_API_KEY: KEY }, /AZURE_OPENAI_ENDPOINT/],
    [{ model: 'azure/x' }, { ...AZURE, AZURE_OPENAI_ENDPOINT: 'team.openai.azure.com:443' }, /AZURE_OPENAI_ENDPOINT/],
    [{}, { OPENAI_API_KEY: `${KEY}\nmore` }, /key in OPENAI_API_KEY has a space, line break/],
    [
      {},
      { OPENAI_API_KEY: KEY, OPENAI_API_BASE: AZURE.AZURE_OPENAI_ENDPOINT },
      /may not be meant for api\.openai\.com/,
    ],
    [{}, { ANTHROPIC_API_KEY: KEY, ANTHROPIC_BASE_URL: 'https://llm.test' }, /unset ANTHROPIC_BASE_URL/],
    [{ model: 'gemini' }, { GOOGLE_GENAI_USE_VERTEXAI: '1', GOOGLE_CLOUD_LOCATION: 'a.test/' }, /must be a location/],
  ])('%j with %j is refused', (choice, env, message) => {
    const create = () => createModel(choice, env);
    expect(create).toThrow(UsageError);
    expect(create).toThrow(message);
    expect(create).not.toThrow(MissingKeyError);
    expect(create).not.toThrow(KEY);
  });
});

describe('the request', () => {
  const azure = 'https://team.openai.azure.com/openai';

  test.each([
    ['openai/m', 'https://a.test/v1/chat/completions/', 'https://a.test/v1/chat/completions'],
    ['openai/m', 'https://a.test/x?team=1', 'https://a.test/x/chat/completions?team=1'],
    ['openai/m', 'https://a.test/v1/responses', 'https://a.test/v1/responses'],
    ['anthropic/m', 'https://a.test/claude/v1/', 'https://a.test/claude/v1/messages'],
    ['gemini/m', 'https://a.test/google/', 'https://a.test/google/v1beta/models/m:streamGenerateContent?alt=sse'],
    ['gemini/models/m', 'https://a.test/v1', 'https://a.test/v1/models/m:streamGenerateContent?alt=sse'],
    ['ollama/m', 'http://a.test/api', 'http://a.test/api/chat'],
    ['ollama/m', 'http://a.test/v1', 'http://a.test/v1/chat/completions'],
    ['azure/m', `${azure}/v1/`, `${azure}/v1/chat/completions`],
    ['azure/m', `${azure}/v1/responses`, `${azure}/v1/responses`],
    ['azure/m', `${azure}?api-version=2025-04-01`, `${azure}/deployments/m/chat/completions?api-version=2025-04-01`],
    ['azure', `${azure}/deployments/d`, `${azure}/deployments/d/chat/completions?api-version=2024-10-21`],
    ...[`${azure}/deployments/d/chat/completions`, `${azure}/responses`].map((path) => {
      return ['azure/m', `${path}?api-version=2025-04-01-preview`, `${path}?api-version=2025-04-01-preview`];
    }),
  ])('for %s at %s goes to %s', async (model, baseUrl, url) => {
    const { ask, urls } = await startModel({ model, baseUrl, apiKey: KEY });
    await ask();
    expect(urls).toEqual([url]);
  });

  test.each([
    ['gpu.test', 'http://gpu.test:11434/api/chat'],
    ['gpu.test:8000', 'http://gpu.test:8000/api/chat'],
    ['https://gpu.test', 'https://gpu.test/api/chat'],
  ])('follows OLLAMA_HOST=%s', async (OLLAMA_HOST, url) => {
    const { ask, urls } = await startModel({ model: 'ollama' }, undefined, { OLLAMA_HOST });
    await ask();
    expect(urls).toEqual([url]);
  });

  test('carries the trimmed key, and a 401 names its variable', async () => {
    const env = { GOOGLE_API_KEY: `\ufeff${KEY}\r\n` };
    const { ask, requests } = await startModel({}, [{ status: 401, body: {} }], env);
    await expect(ask()).rejects.toThrow('Check the key in GOOGLE_API_KEY.');
    expect(requests[0].headers['x-goog-api-key']).toBe(KEY);
  });

  test.each(['openai/m', 'ollama/m'])("for %s carries no other provider's key", async (model) => {
    const env = { ...AZURE, GEMINI_API_KEY: KEY, ANTHROPIC_API_KEY: KEY, OPENAI_ORG_ID: KEY };
    const { ask, requests } = await startModel({ model, baseUrl: 'https://a.test/v1' }, undefined, env);
    await ask();
    expect(requests[0].headers).not.toHaveProperty('authorization');
    expect(JSON.stringify(requests[0])).not.toContain(KEY);
  });

  test('for Azure, set up by variables alone, takes its key to Azure only', async () => {
    const { ask, urls, requests } = await startModel({ model: 'azure/d' }, undefined, {
      ...AZURE,
      OPENAI_API_KEY: 'other',
    });
    await ask();
    expect(urls).toEqual([`${azure}/v1/chat/completions`]);
    expect(requests[0]).toMatchObject({ headers: { 'api-key': KEY }, body: { model: 'd' } });
    expect(requests[0].headers).not.toHaveProperty('authorization');
  });
});
