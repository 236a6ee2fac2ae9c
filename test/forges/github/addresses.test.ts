import { describe, expect, it } from 'vitest';
import { accessFromEnv } from '../../../src/forges/github/access.ts';
import { githubHosts } from '../../../src/forges/github/hosts.ts';
import { parsePullUrl } from '../../../src/forges/github/url.ts';

const DOTCOM = {
  server: 'https://github.com',
  api: 'https://api.github.com',
  graphql: 'https://api.github.com/graphql',
};
const GHES = { server: 'https://ghe.test', api: 'https://ghe.test/api/v3', graphql: 'https://ghe.test/api/graphql' };
const GHE_COM = { server: 'https://a.ghe.com', api: 'https://api.a.ghe.com', graphql: 'https://api.a.ghe.com/graphql' };

describe('githubHosts', () => {
  it.each([
    [{}, DOTCOM],
    [{ GITHUB_SERVER_URL: 'https://ghe.test/' }, GHES],
    [{ GITHUB_API_URL: 'https://ghe.test/api/v3/' }, GHES],
    [{ GH_HOST: 'ghe.test' }, GHES],
    [{ GITHUB_SERVER_URL: 'https://a.ghe.com' }, GHE_COM],
    [{ GITHUB_API_URL: 'https://api.a.ghe.com' }, GHE_COM],
    [
      { GH_HOST: 'ghe.test', GITHUB_GRAPHQL_URL: 'https://gw.test/q' },
      { ...GHES, graphql: 'https://gw.test/q' },
    ],
  ])('derives all three from %o', (env, hosts) => {
    expect(githubHosts(env)).toEqual(hosts);
  });

  it('applies the variables only to the server that they describe', () => {
    const env = { GITHUB_SERVER_URL: 'https://ghe.test', GITHUB_API_URL: 'https://gw.test' };
    expect(githubHosts(env, 'https://ghe.test').api).toBe('https://gw.test');
    expect(githubHosts(env, 'https://gw.test').server).toBe('https://ghe.test');
    expect(githubHosts(env, 'https://github.com')).toEqual(DOTCOM);
  });

  it('names a variable that is no URL', () => {
    expect(() => githubHosts({ GITHUB_API_URL: 'ghe.test' })).toThrow(
      'GITHUB_API_URL is "ghe.test", but must be a URL',
    );
  });
});

describe('parsePullUrl', () => {
  const pull = { owner: 'acme', repo: 'shop.js', number: 12 };

  it.each([
    'https://github.com/acme/shop.js/pull/12',
    ' https://github.com/acme/shop.js/pull/12/files?w=1#diff-abc\r\n',
    '\ufeffhttps://www.GitHub.com/acme/shop.js/pull/12#issuecomment-1',
    '<http://github.com/acme/shop.js/pull/12.diff>',
    'github.com/acme/shop.js/pull/12/',
    'https://api.github.com/repos/acme/shop.js/pulls/12',
  ])('reads %j', (text) => {
    expect(parsePullUrl(text)).toEqual({ server: 'https://github.com', ...pull });
  });

  it('reads the API URL of an Enterprise Server', () => {
    const url = 'https://ghe.test:8443/api/v3/repos/acme/shop.js/pulls/12';
    expect(parsePullUrl(url)).toEqual({ server: 'https://ghe.test:8443', ...pull });
  });

  it.each(['main..feature', 'https://github.com/a/b/issues/1', 'https://github.com/a/b/pull/1x', 'ssh://h/a/b/pull/1'])(
    'refuses %s',
    (text) => expect(parsePullUrl(text)).toBeUndefined(),
  );
});

describe('accessFromEnv', () => {
  const tokenFor = (url, env = {}) =>
    accessFromEnv({ GH_TOKEN: 'mine', ...env }, parsePullUrl(`${url}/a/b/pull/1`).server).token();

  it('gives the token to github.com, and to a server that the user named', async () => {
    expect(await tokenFor('https://github.com')).toBe('mine');
    expect(await tokenFor('https://ghe.test', { GH_HOST: 'ghe.test' })).toBe('mine');
    expect(await tokenFor('https://ghe.test', { GITHUB_SERVER_URL: 'https://ghe.test' })).toBe('mine');
    expect(await tokenFor('https://ghe.test', { GITHUB_API_URL: 'https://ghe.test/api/v3' })).toBe('mine');
  });

  it.each([
    'https://github.com.evil.test',
    'https://github.com@evil.test',
    'https://github.com:8443',
    'https://ghe.test.evil.test',
    'http://ghe.test',
    'https://other.ghe.com',
  ])('keeps it from %s', async (url) => {
    expect(await tokenFor(url, { GH_HOST: 'ghe.test' })).toBeUndefined();
  });
});
