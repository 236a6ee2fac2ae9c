import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ReadOnlyError } from '../../../src/core/forge.ts';
import { accessFromEnv } from '../../../src/forges/github/access.ts';
import { reasonOf } from '../../../src/forges/github/errors.ts';
import { secondsToWait } from '../../../src/forges/github/failures.ts';
import { PullApi } from '../../../src/forges/github/pull.ts';
import { startGitHub } from '../../support/github/index.ts';
import { createRepo } from '../../support/repo.ts';
import { startScene } from './scene.ts';

const SECONDARY = { message: 'You have exceeded a secondary rate limit.' };

async function start() {
  const scene = await startScene();
  return { ...scene, api: (token?) => new PullApi(scene.access(token), scene.pull.ref) };
}

describe('the GitHub client', () => {
  it('reads every page, asking for the token each time', async () => {
    const { github, pull, access } = await start();
    for (let count = 0; count < 205; count++) pull.comment('someone', `Comment ${count}`);
    const api = new PullApi({ ...access(), token: async () => github.addToken() }, pull.ref);

    expect(await api.comments()).toHaveLength(205);
    expect(new Set(github.requests.map(({ headers }) => headers.authorization)).size).toBe(3);
    expect(github.requests[0].headers['x-github-api-version']).toBe('2026-03-10');
  });

  const typed = (type) => ({ status: 200, headers: { 'content-type': type } });
  it.each([{ status: 502 }, { drop: true }, { cut: true }, typed('text/html'), typed('application/octet-stream')])(
    'reads again after %o',
    async (fault) => {
      const { github, pull, api } = await start();
      pull.comment('someone', 'Hello');
      github.fail(/comments/, fault);
      expect(await api().comments()).toHaveLength(1);
    },
  );

  it.each([{ status: 502 }, { drop: true }])('never repeats a write after %o', async (fault) => {
    const { github, api } = await start();
    github.fail(/POST/, fault);
    await expect(api().addComment('Hello')).rejects.toThrow(/Try again/);
    expect(github.requests).toHaveLength(1);
  });

  it('does not take a refused list for an empty one', async () => {
    const { github, api } = await start();
    github.fail(/comments/, { status: 409 });
    await expect(api().comments()).rejects.toThrow('409');
  });

  it('does not take a write for done when a redirect made it a read', async () => {
    const { github, api } = await start();
    const location = `${github.env.GITHUB_API_URL}/repos/acme/shop/issues/1/comments`;
    github.fail(/POST/, { status: 301, headers: { location } });
    await expect(api().addComment('Hello')).rejects.toThrow('nothing was written');
  });

  it('repeats a write that a rate limit refused', async () => {
    const { github, pull, api } = await start();
    github.fail(/POST/, { status: 403, body: SECONDARY, headers: { 'retry-after': '0' } });
    await api().addComment('Hello');
    expect(pull.comments).toHaveLength(1);
  });

  it('gives up on a limit that stays, and does not take it for a missing permission', async () => {
    const { github, api } = await start();
    github.fail(/POST/, { status: 403, body: SECONDARY, headers: { 'retry-after': '0' }, times: Infinity });
    const error = await api()
      .addComment('Hello')
      .catch((thrown) => thrown);
    expect(error).not.toBeInstanceOf(ReadOnlyError);
    expect(error.message).toContain('rate limit');
    expect(github.requests).toHaveLength(3);
  });

  it('does not wait for a limit that is far from its reset', async () => {
    const { github, api } = await start();
    const headers = { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': Math.round(Date.now() / 1000) + 1770 };
    github.fail(/GET/, { status: 403, body: { message: 'API rate limit exceeded' }, headers });
    await expect(api().read()).rejects.toThrow(/Try again in \d+ min/);
    expect(github.requests).toHaveLength(1);
  });

  it.each([
    [429, { 'retry-after': '7' }, {}, 7],
    [429, {}, {}, 60],
    [403, {}, SECONDARY, 60],
    [422, {}, { message: 'Validation Failed', errors: [{ code: 'abuse' }] }, 60],
    [422, {}, { errors: ['was submitted too quickly'] }, 60],
    [422, { 'x-ratelimit-remaining': '0' }, { errors: ['Line could not be resolved'] }, undefined],
    [403, {}, { message: 'Resource not accessible by integration' }, undefined],
  ])('after %i %o %o, waits %s seconds', (status, headers, data, seconds) => {
    expect(secondsToWait({ response: { status, headers, data } })).toBe(seconds);
  });

  it.each([401, 403])('tries a new token again after %i, and an old one not', async (status) => {
    const { github, pull, access } = await start();
    const aged = (ms) => {
      const createdAt = Date.now() - ms;
      return new PullApi(
        { ...access(), token: async () => github.addToken(), tokenCreatedAt: () => createdAt },
        pull.ref,
      );
    };
    github.fail(/POST/, { status, body: { message: 'Not yet' } });
    await aged(0).addComment('Hello');
    expect(github.requests.map(({ status }) => status)).toEqual([status, 201]);
    expect(github.requests[1].headers.authorization).toBe(github.requests[0].headers.authorization);

    github.fail(/POST/, { status, body: { message: 'Not ever' } });
    expect(await aged(60_000).addComment('Hello').catch(reasonOf)).toBe('Not ever');
  });

  it.each(['RATE_LIMITED', 'RATE_LIMIT'])("waits out GraphQL's %s, which comes with status 200", async (type) => {
    const { github, api } = await start();
    github.fail(/graphql/, { status: 200, body: { errors: [{ type }] }, headers: { 'retry-after': '0' } });
    expect(await api().graphql('query { viewer { login } }')).toEqual({ viewer: { login: 'github-actions[bot]' } });
  });

  it('falls back to the older API version once, and prints nothing about it or about a failure', async () => {
    const printed = ['warn', 'error'].map((level) => vi.spyOn(console, level));
    onTestFinished(() => vi.restoreAllMocks());
    // The version is remembered by address, and a later test may be given the same port.
    const github = await startGitHub({ apiPath: '/older' });
    const { ref } = github.addRepository('acme/shop', createRepo({ 'a.js': 'a\n' }).dir).openPull({ head: 'main' });
    const api = () => new PullApi(accessFromEnv({ ...github.env, GITHUB_TOKEN: github.token }), ref);
    github.versions = ['2022-11-28'];
    await api().addComment('Hello');
    github.versions.push('2026-03-10');
    await api().read();

    const sent = github.requests.map(({ headers, status }) => `${headers['x-github-api-version']} ${status}`);
    expect(sent).toEqual(['2026-03-10 400', '2022-11-28 201', '2022-11-28 200']);
    expect(printed.flatMap(({ mock }) => mock.calls)).toEqual([]);
  });

  it('explains each refusal in one line', async () => {
    const { github, api } = await start();
    await expect(api('expired').read()).rejects.toThrow(/^.* did not accept the GitHub token \(401 .* Replace it.*$/);
    await expect(api('').read()).rejects.toThrow(/^.* without a token .* Set GITHUB_TOKEN.*$/);
    await expect(api(github.addToken({ repositories: [] })).read()).rejects.toThrow(/^.* has no .*pulls\/1 \(404\).*$/);

    const posting = api(github.addToken({ permissions: { pull_requests: 'read' } })).addComment('Hello');
    await expect(posting).rejects.toThrow(ReadOnlyError);
    await expect(posting).rejects.toThrow('"pull-requests: write"');
  });
});
