// With no base URL, each provider calls its real host. nock answers in this process, and no connection is allowed.
import { createHash, createHmac } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import nock from 'nock';
import { afterAll, afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { resolveEndpoint } from '../../src/models/choice.ts';
import { createModel } from '../../src/models/create.ts';
import { isolateCloudLibraries } from '../support/cloud/credentials.ts';
import { modelRequest } from '../support/model-servers.ts';
import { DIALECTS } from '../support/model-servers-dialects.ts';
import { tempDir } from '../support/repo.ts';

/** Every credential starts with `secret-`, and all of them are set in every test. */
const KEYS = {
  GEMINI_API_KEY: 'secret-gemini',
  OPENAI_API_KEY: 'secret-openai',
  ANTHROPIC_API_KEY: 'secret-anthropic',
  ANTHROPIC_AUTH_TOKEN: 'secret-anthropic-token',
  ANTHROPIC_CUSTOM_HEADERS: 'x-gateway: secret-gateway',
  AZURE_OPENAI_API_KEY: 'secret-azure',
  AZURE_OPENAI_ENDPOINT: 'https://team.openai.azure.com',
  AWS_BEARER_TOKEN_BEDROCK: 'secret-bedrock',
  AWS_REGION: 'eu-west-1',
  GITHUB_TOKEN: 'secret-github',
};
const AZURE_URL = 'https://team.openai.azure.com/openai/v1/chat/completions';
const BEDROCK_URL =
  'https://bedrock-runtime.eu-west-1.amazonaws.com/model/global.anthropic.claude-sonnet-5-5/invoke-with-response-stream';

beforeEach(() => {
  isolateCloudLibraries();
  nock.disableNetConnect();
});
afterEach(() => nock.cleanAll());
afterAll(() => nock.restore());

/** Asks the model, which must call `address`. Gives the request, and those of its headers that hold a credential. */
async function requestTo(address, choice, variables = {}) {
  const env = { ...KEYS, ...variables };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const { origin, pathname, search } = new URL(address);
  const dialect = Object.values(DIALECTS).find(({ path }) => path.test(pathname));
  const seen = {};
  nock(origin)
    .post(pathname + search)
    .reply(200, function (_, body) {
      Object.assign(seen, { headers: this.req.headers, body });
      dialect.check({ path: pathname, ...seen }, []);
      return dialect.answer({ text: 'Done.', calls: [] });
    });

  const reply = await createModel(choice, env).complete(modelRequest({ maxRetries: 0 }));
  expect(reply.text).toBe('Done.');
  const credentials = Object.entries(seen.headers).filter(([, value]) => /secret-|unused/.test(value));
  return { ...seen, credentials: Object.fromEntries(credentials) };
}

function fileWith(text) {
  const file = join(tempDir(), 'file');
  writeFileSync(file, text);
  return file;
}

test.each([
  [
    'gemini',
    'https://generativelanguage.googleapis.com/v1beta/models/gemini-3.8-flash:streamGenerateContent?alt=sse',
    { 'x-goog-api-key': 'secret-gemini' },
  ],
  ['openai', 'https://api.openai.com/v1/responses', { authorization: 'Bearer secret-openai' }],
  ['anthropic', 'https://api.anthropic.com/v1/messages', { authorization: 'Bearer secret-anthropic' }],
  ['azure', AZURE_URL, { 'api-key': 'secret-azure' }],
  ['bedrock', BEDROCK_URL, { authorization: 'Bearer secret-bedrock' }],
  ['ollama', 'http://127.0.0.1:11434/api/chat', {}],
])('%s calls %s with its own credential, the extra headers and nothing else', async (model, url, expected) => {
  const { credentials, headers } = await requestTo(url, { model, header: ['X-Team: a, b'] });
  expect(credentials).toEqual(expected);
  expect(headers['x-team']).toBe('a, b');
});

test("Bedrock's Messages API gets one header, and a gateway gets both", async () => {
  const sentTo = async (baseUrl) =>
    (await requestTo(`${baseUrl}/v1/messages`, { model: 'anthropic/m', baseUrl })).credentials;
  expect(Object.keys(await sentTo('https://bedrock-mantle.us-east-1.api.aws/anthropic'))).toEqual(['authorization']);
  expect(Object.keys(await sentTo('https://gateway.test'))).toEqual(['authorization', 'x-api-key']);
});

describe('AWS credentials', () => {
  const NO_KEY = { AWS_BEARER_TOKEN_BEDROCK: '' };

  /** Signature Version 4, from AWS's description of it. */
  function signatureOf({ headers, body }, secret) {
    const [, scope, names] = /Credential=\w+\/(\S+), SignedHeaders=(\S+),/.exec(headers.authorization);
    const hash = (text) => createHash('sha256').update(text).digest('hex');
    const hmac = (key, text) => createHmac('sha256', key).update(text).digest();
    const lines = names.split(';').map((name) => `${name}:${headers[name]}`);
    const canonical = ['POST', new URL(BEDROCK_URL).pathname, '', ...lines, '', names, hash(JSON.stringify(body))];
    const signed = ['AWS4-HMAC-SHA256', headers['x-amz-date'], scope, hash(canonical.join('\n'))].join('\n');
    return [...scope.split('/'), signed].reduce(hmac, `AWS4${secret}`).toString('hex');
  }

  test('in variables sign the request as it is sent', async () => {
    const env = {
      ...NO_KEY,
      AWS_ACCESS_KEY_ID: 'ID',
      AWS_SECRET_ACCESS_KEY: 'secret-aws',
      AWS_SESSION_TOKEN: 'secret-session',
    };
    const request = await requestTo(BEDROCK_URL, { model: 'bedrock', header: ['X-Team: a', 'User-Agent: ours'] }, env);
    expect(request.credentials).toEqual({ 'x-amz-security-token': 'secret-session' });
    expect(request.headers.authorization).toMatch(/Credential=ID\/\d+\/eu-west-1\/bedrock\//);
    expect(request.headers.authorization).toContain(`Signature=${signatureOf(request, 'secret-aws')}`);
  });

  test('are found in a profile', async () => {
    const file = fileWith('[team]\naws_access_key_id = PROFILE\naws_secret_access_key = secret-profile\n');
    const env = { ...NO_KEY, AWS_PROFILE: 'team', AWS_SHARED_CREDENTIALS_FILE: file };
    const request = await requestTo(BEDROCK_URL, { model: 'bedrock' }, env);
    expect(request.headers.authorization).toContain(`Signature=${signatureOf(request, 'secret-profile')}`);
  });

  test('that are missing stop the review, with the fix', async () => {
    await expect(requestTo(BEDROCK_URL, { model: 'bedrock' }, NO_KEY)).rejects.toMatchObject({
      kind: 'fatal',
      message: expect.stringMatching(/^Cannot sign in to AWS .*AWS_BEARER_TOKEN_BEDROCK/),
    });
  });
});

describe('Claude on Vertex AI', () => {
  const url =
    'https://us-east5-aiplatform.googleapis.com/v1/projects/team/locations/us-east5/publishers/anthropic/models/claude-sonnet-5-5:streamRawPredict';

  function signIn(status, answer) {
    nock('https://oauth2.googleapis.com').post('/token').reply(status, answer);
    const user = { type: 'authorized_user', client_id: 'a', client_secret: 'b', refresh_token: 'c' };
    const file = fileWith(JSON.stringify(user));
    return { GOOGLE_CLOUD_PROJECT: 'team', CLOUD_ML_REGION: 'us-east5', GOOGLE_APPLICATION_CREDENTIALS: file };
  }

  test("is called with Google's token only", async () => {
    const env = signIn(200, { access_token: 'secret-google', expires_in: 3600 });
    expect((await requestTo(url, { model: 'vertex' }, env)).credentials).toEqual({
      authorization: 'Bearer secret-google',
    });
  });

  test('says how to sign in when it cannot', async () => {
    const env = signIn(400, { error: 'invalid_grant' });
    await expect(requestTo(url, { model: 'vertex' }, env)).rejects.toThrow(/invalid_grant.*gcloud auth/);
  });
});

describe('Azure with Entra', () => {
  const NO_KEY = { AZURE_OPENAI_API_KEY: '' };
  const APP = { ...NO_KEY, AZURE_TENANT_ID: 'tenant', AZURE_CLIENT_ID: 'app', AZURE_CLIENT_SECRET: 'secret-app' };
  const tokenRequest = () =>
    nock('https://login.microsoftonline.com').post(/^\/tenant\/oauth2\/v2.0\/token/, /cognitiveservices/);

  test.each([
    [{ AZURE_OPENAI_AD_TOKEN: 'secret-token' }, 'secret-token'],
    [{ AZURE_OPENAI_API_KEY: 'eyJa.secret-b.c' }, 'eyJa.secret-b.c'],
  ])('takes a ready token in %j', async (env, token) => {
    const { credentials } = await requestTo(AZURE_URL, { model: 'azure' }, { ...NO_KEY, ...env });
    expect(credentials).toEqual({ authorization: `Bearer ${token}` });
  });

  test.each([NO_KEY, APP])('takes a ready token in a header, and does not sign in', async (env) => {
    const choice = { model: 'azure', header: ['Authorization: Bearer secret-token'] };
    expect((await requestTo(AZURE_URL, choice, env)).credentials).toEqual({ authorization: 'Bearer secret-token' });
  });

  test('is chosen where a service has a managed identity, and else is named as a fix', () => {
    const IDENTITY_ENDPOINT = 'http://127.0.0.1:41741/token';
    const env = { IDENTITY_ENDPOINT, AZURE_OPENAI_ENDPOINT: KEYS.AZURE_OPENAI_ENDPOINT };
    expect(resolveEndpoint({ model: 'azure' }, env).entra).toBe(true);
    expect(() => resolveEndpoint({ model: 'azure' }, { ...env, IDENTITY_ENDPOINT: '' })).toThrow(/Entra.*az login/);
  });

  test('signs in as an application', async () => {
    tokenRequest().reply(200, { token_type: 'Bearer', access_token: 'secret-entra', expires_in: 3600 });
    expect((await requestTo(AZURE_URL, { model: 'azure' }, APP)).credentials).toEqual({
      authorization: 'Bearer secret-entra',
    });
  });

  test('says how to sign in when it cannot', async () => {
    tokenRequest().reply(401, { error: 'invalid_client', error_description: 'Wrong secret' });
    await expect(requestTo(AZURE_URL, { model: 'azure' }, APP)).rejects.toMatchObject({
      kind: 'fatal',
      message: expect.stringMatching(/^Cannot sign in to Azure .*az login/),
    });
  });
});
