import { expect, it } from 'vitest';
import { accessTo } from '../../../src/forges/gitlab/access.ts';
import { parseMergeRequestUrl, parseProjectName, projectOfRemote } from '../../../src/forges/gitlab/url.ts';
import { targetFromCi } from '../../../src/forges/open.ts';

const COM = 'https://gitlab.com';
const OWN = 'https://git.example.com/gitlab';

it.each([
  [`${COM}/acme/shop/-/merge_requests/7`, {}, COM, 'acme/shop'],
  [`<${COM}/acme/a/b/shop.js/-/merge_requests/7/diffs?view=inline#note_1>`, {}, COM, 'acme/a/b/shop.js'],
  ['gitlab.com/acme/shop/merge_requests/7.diff', {}, COM, 'acme/shop'],
  ['http://www.gitlab.com/acme/shop/-/merge_requests/7', {}, COM, 'acme/shop'],
  [`${OWN}/acme/shop/-/merge_requests/7`, { GITLAB_URL: `${OWN}/` }, OWN, 'acme/shop'],
  [`${OWN}/acme/shop/-/merge_requests/7`, { GITLAB_URL: 'git.example.com/gitlab/api/v4' }, OWN, 'acme/shop'],
  [`${OWN}/acme/shop/-/merge_requests/7`, { GITLAB_URL: 'git.example.com', CI_SERVER_URL: OWN }, OWN, 'acme/shop'],
  [`${OWN}/acme/shop/-/merge_requests/7`, {}, 'https://git.example.com', 'gitlab/acme/shop'],
])('reads %s with %j', (url, env, server, project) => {
  expect(parseMergeRequestUrl(url, env)).toEqual({ server, project, iid: 7 });
});

it.each([
  `${COM}/acme/shop/-/issues/7`,
  `${COM}/acme/shop/-/merge_requests/new`,
  `${COM}/shop/-/merge_requests/7`,
  'main',
])('takes %s for no merge request', (url) => expect(parseMergeRequestUrl(url, {})).toBeUndefined());

it('reads a project by its name, its URL or its git remote', () => {
  const [env, shop] = [{ GITLAB_URL: OWN }, { server: OWN, project: 'acme/shop' }];
  for (const name of ['gl:acme/shop', `${OWN}/acme/shop.git`, `${OWN}/acme/shop/-/merge_requests`]) {
    expect(parseProjectName(name, env)).toEqual(shop);
  }
  for (const path of ['acme/shop', 'gitlab/acme/shop'])
    expect(projectOfRemote('git.example.com', path, env)).toEqual(shop);
  for (const name of ['gl:shop', 'gl:acme/../x', 'acme/shop', 'https://github.com/acme/shop']) {
    expect(parseProjectName(name, env)).toBeUndefined();
  }
  expect(() => parseProjectName('gl:acme/shop', { GITLAB_URL: 'ftp://a' })).toThrow(/GITLAB_URL is "ftp:\/\/a"/);
});

it.each([
  [COM, {}, 'secret'],
  [OWN, { GITLAB_URL: OWN }, 'secret'],
  [OWN, { CI_SERVER_URL: OWN, GITLAB_URL: COM }, 'secret'],
  [OWN, {}, undefined],
  ['http://git.example.com/gitlab', { GITLAB_URL: OWN }, undefined],
  ['https://gitlab.com.example.com', {}, undefined],
  [COM, { GITLAB_URL: OWN }, undefined],
  [COM, { CI_JOB_TOKEN: 'secret' }, undefined],
])('gives %s with %j the token %s', (server, variables, token) => {
  const env = { ...variables, GITLAB_TOKEN: 'secret' };
  expect(accessTo(parseMergeRequestUrl(`${server}/a/b/-/merge_requests/1`, env), false, env).token).toBe(token);
});

it.each([
  [COM, {}, /Set GITLAB_TOKEN to an access token with the scope "api"\.$/],
  [OWN, { GITLAB_TOKEN: 'secret' }, /and GITLAB_URL to https:\/\/git.example.com/],
  [COM, { GITLAB_TOKEN: 'job', CI_JOB_TOKEN: 'job' }, /A job token may not comment/],
])('says what posting to %s needs with %j', (server, env, message) => {
  expect(() => accessTo({ server, project: 'a/b' }, true, env)).toThrow(message);
});

it('takes the target from a merge request pipeline only for --post alone', () => {
  const env = { CI_SERVER_URL: OWN, CI_PROJECT_PATH: 'fork/shop', CI_MERGE_REQUEST_PROJECT_PATH: 'acme/shop' };
  const inPipeline = { ...env, CI_MERGE_REQUEST_IID: '7' };
  expect(targetFromCi({ post: true }, inPipeline)).toBe(`${OWN}/acme/shop/-/merge_requests/7`);
  expect(targetFromCi({ post: true }, env)).toBeUndefined();
  expect(targetFromCi({}, inPipeline)).toBeUndefined();
  expect(targetFromCi({ post: true, staged: true }, inPipeline)).toBeUndefined();
});
