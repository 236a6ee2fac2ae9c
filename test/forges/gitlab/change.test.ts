import { describe, expect, it } from 'vitest';
import { accessTo } from '../../../src/forges/gitlab/access.ts';
import { GitLab } from '../../../src/forges/gitlab/client.ts';
import { readWithDiff } from '../../../src/forges/gitlab/merge-request.ts';
import { finding } from '../../support/chat.ts';
import { startScene } from './scene.ts';

const fetchChange = async (scene, env?) => (await scene.open(env, false)).fetchChange();
const clientOf = ({ gitlab }) =>
  new GitLab(accessTo({ server: gitlab.url, project: gitlab.project }, true, gitlab.env));

it.each([
  ['a subgroup', {}],
  ['a path prefix', { server: { prefix: '/tools/gitlab' } }],
  ['a fork', { fromFork: true }],
  ['a server that gives only what a ref names', { fromFork: true, server: { refsOnly: true } }],
  ['a merged change', { state: 'merged' }],
])('fetches the change of %s', async (_, fields) => {
  const scene = await startScene({ ...fields, title: 'Add a', labels: ['bug'], draft: true });
  scene.push({ 'b.js': 'b\n' }, 'Add b\n\nIt is needed.');
  expect(await fetchChange(scene)).toMatchObject({
    title: 'Add a',
    commitMessages: ['Change', 'Add b\n\nIt is needed.'],
    files: [{ path: 'a.js' }, { path: 'b.js' }],
    revision: scene.repo.sha(),
    proposal: { author: 'author', draft: true, labels: ['bug'] },
    warnings: [],
  });
});

it('takes the settings from the target branch as it is now, not from the change', async () => {
  const settings = (path) => ({ '.gitlab/secondlook.yml': `ignore: [${path}]\n` });
  const { gitlab, repo, review } = await startScene(
    {},
    { 'old.js': '' },
    { 'a.js': 'a\n', 'b.js': 'b\n', ...settings('a.js') },
  );
  repo.git('switch', '--quiet', 'main');
  gitlab.setRef('refs/heads/main', repo.commit(settings('b.js')));
  const skipped = (await review()).files.filter(({ status }) => status === 'skipped');
  expect(skipped.map(({ path }) => path)).toEqual(['b.js']);
});

describe('a diff that is not ready', () => {
  it('is waited for, when it is empty and when it is stale', async () => {
    const scene = await startScene({ diffDelay: 1 });
    expect((await fetchChange(scene)).revision).toBe(scene.repo.sha());
    scene.push({ 'b.js': 'b\n' }).diffDelay = 1;
    expect((await fetchChange(scene)).revision).toBe(scene.repo.sha());
  });

  it('gives way to the older diff, or to an error if there is none', async () => {
    const scene = await startScene({ diffDelay: Infinity });
    await expect(readWithDiff(clientOf(scene), 1, [0])).rejects.toThrow(/has made no diff of .*try again/);
    const older = scene.repo.sha();
    scene.push({ 'b.js': 'b\n' }).state = 'closed';
    expect(await fetchChange(scene)).toMatchObject({
      revision: older,
      warnings: [expect.stringMatching(/newest commit/)],
    });
  });
});

describe('access', () => {
  it('reads a public project on an unknown server without the token', async () => {
    const scene = await startScene({ server: { private: false } });
    expect((await fetchChange(scene, { GITLAB_URL: '' })).files).toHaveLength(1);
    expect(new Set(scene.gitlab.requests.map(({ headers }) => headers['private-token']))).toEqual(new Set([undefined]));
  });

  it('gives the cause and the fix in one line', async () => {
    const scene = await startScene();
    const token = (fields) => ({ GITLAB_TOKEN: scene.gitlab.addToken(fields) });
    for (const [env, message] of [
      [{ GITLAB_TOKEN: '' }, /^.*404 Project Not Found\. No token was sent.*Set GITLAB_TOKEN.*$/],
      [{ GITLAB_URL: '' }, /^.*No token was sent.*GITLAB_URL to http.*$/],
      [{ GITLAB_TOKEN: 'wrong' }, /^.*401 Unauthorized\. GITLAB_TOKEN is wrong or has expired.*$/],
      [token({ username: 'stranger' }), /^.*404 .*member of the project\.$/],
      [token({ scopes: ['read_user'] }), /^.*403 insufficient_scope\. Give the token the scope "api".*$/],
      [token({ scopes: ['read_api'] }), /^GitLab refused to let git fetch .*"read_repository".*$/],
    ]) {
      await expect(fetchChange(scene, env)).rejects.toThrow(message);
    }
  });

  it('keeps a review that the token may not post', async () => {
    const { gitlab, review } = await startScene();
    const env = { GITLAB_TOKEN: gitlab.addToken({ scopes: ['read_api', 'read_repository'] }) };
    expect(await review([finding({ path: 'a.js', quote: 'const value3 = 3;' })], { env })).toMatchObject({
      findings: [{ line: 3 }],
      unpublished: expect.stringMatching(/may not post \(403 insufficient_scope\)\. Give it the scope "api"/),
    });
  });
});

describe('the client', () => {
  it('tries a read again after a fault, and gives up after three', async () => {
    const scene = await startScene();
    scene.gitlab.fail(/user/, { status: 502, times: 4 });
    await expect(clientOf(scene).me()).rejects.toThrow(/502 Failed\. Try again later/);
    expect(await clientOf(scene).me()).toMatchObject({ bot: true });
    expect(scene.gitlab.requests).toHaveLength(5);
  });

  it('does not wait out a long rate limit', async () => {
    const scene = await startScene();
    scene.gitlab.fail(/user/, { status: 429, headers: { 'ratelimit-reset': Math.floor(Date.now() / 1000) + 570 } });
    await expect(clientOf(scene).me()).rejects.toThrow(/rate limit is reached\. Try again in 10 min/);
  });

  it('takes a redirected write for a failure', async () => {
    const scene = await startScene();
    scene.gitlab.fail(/POST/, { status: 302, headers: { location: `${scene.gitlab.url}/api/v4/user` } });
    await expect(scene.publish()).rejects.toThrow(/302/);
  });
});
