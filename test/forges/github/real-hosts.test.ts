import dns from 'node:dns';
import { syncBuiltinESMExports } from 'node:module';
import nock from 'nock';
import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { accessFromEnv } from '../../../src/forges/github/access.ts';
import { PullApi } from '../../../src/forges/github/pull.ts';
import { parsePullUrl } from '../../../src/forges/github/url.ts';

// Every request is answered inside this process. Any that is not expected fails.
nock.disableNetConnect();
// If nock ever misses a request, it still does not leave the process.
vi.spyOn(dns, 'lookup').mockImplementation(() => expect.unreachable('A request went past nock.'));
// The transport imports node:https as a module, which sees nock's changes only after this.
syncBuiltinESMExports();
afterEach(() => nock.cleanAll());
afterAll(() => {
  nock.enableNetConnect();
  nock.restore();
});

const ENV = { GITHUB_TOKEN: 'secret-github', GITLAB_TOKEN: 'secret-gitlab', OPENAI_API_KEY: 'secret-openai' };

/** Reads, posts and queries, and gives each request's headers that hold a secret. */
async function secretsSent(url, env, origin, restPath, graphqlPath) {
  const sent = [];
  function answer() {
    sent.push(Object.entries(this.req.headers).filter(([, value]) => String(value).includes('secret-')));
    return { data: {} };
  }
  const scope = nock(origin)
    .get(`${restPath}/repos/acme/shop/pulls/7`)
    .reply(200, answer)
    .post(`${restPath}/repos/acme/shop/issues/7/comments`, { body: 'Hello' })
    .reply(201, answer)
    .post(graphqlPath)
    .reply(200, answer);

  const pull = parsePullUrl(url);
  const api = new PullApi(accessFromEnv(env, pull.server), pull);
  await api.read();
  await api.addComment('Hello');
  await api.graphql('query { viewer { login } }');
  scope.done();
  return sent;
}

describe('with no base URL', () => {
  it.each([
    ['github.com', {}, 'https://api.github.com', '', '/graphql'],
    ['acme.ghe.com', { GH_HOST: 'acme.ghe.com' }, 'https://api.acme.ghe.com', '', '/graphql'],
    ['git.example.com', { GH_HOST: 'git.example.com' }, 'https://git.example.com', '/api/v3', '/api/graphql'],
  ])("%s gets GitHub's token and no other secret", async (host, env, ...api) => {
    const sent = await secretsSent(`https://${host}/acme/shop/pull/7`, { ...ENV, ...env }, ...api);
    expect(sent).toEqual(Array(3).fill([['authorization', 'Bearer secret-github']]));
  });

  it('a server that no variable names gets no secret', async () => {
    const api = ['https://git.example.com', '/api/v3', '/api/graphql'];
    expect(await secretsSent('https://git.example.com/acme/shop/pull/7', ENV, ...api)).toEqual([[], [], []]);
  });
});
