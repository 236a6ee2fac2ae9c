import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ReadOnlyError } from '../../src/core/forge.ts';
import { createClient } from '../../src/forges/github/client.ts';
import { githubHosts } from '../../src/forges/github/hosts.ts';
import { Identity } from '../../src/forges/github/identity.ts';
import { PullApi } from '../../src/forges/github/pull.ts';
import { App, NoAccessError } from '../../src/server/app.ts';
import { createRedelivery } from '../../src/server/redelivery.ts';
import { startPull } from '../support/github/index.ts';
import { appKeys, FakeApp } from '../support/server/app.ts';

async function scene(appId = '4242') {
  const { github, repo, pull } = await startPull({ 'a.js': 'a\n' }, { 'a.js': 'b\n' });
  github.addRepository('acme/vault', repo.dir);
  const fake = new FakeApp(github);
  fake.installations.set('acme', 1);
  const app = new App({ appId, privateKey: appKeys().privateKey }, githubHosts(github.env), {});
  const access = app.access({ installationId: 1, repositoryId: pull.repository.id });
  return { github, fake, app, access, token: access.token };
}

test('a token is for one repository, and is kept until it nears its end', async () => {
  const { fake, token } = await scene();
  const first = await token();
  expect(await token()).toBe(first);
  expect(fake.minted).toEqual([{ token: first, repositories: ['acme/shop'] }]);

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 51 * 60_000 });
  onTestFinished(() => void vi.useRealTimers());
  expect(await token()).not.toBe(first);
  expect(fake.minted).toHaveLength(2);
});

test("the App's login, once one job has learned it, is given to the next", async () => {
  const { app, access } = await scene();
  expect(access.login).toBeUndefined();
  new Identity(new PullApi(access, { owner: 'acme', repo: 'shop', number: 1 })).learn('reviewer');
  expect(app.access({ installationId: 1, repositoryId: 2 }).login).toBe('reviewer[bot]');
});

test('a wrong id, each refusal and an uninstalled App are told apart', async () => {
  await expect((await scene('1')).token()).rejects.toThrow('Check APP_ID');

  const { github, fake, token } = await scene();
  for (const message of ['This installation has been suspended', 'The organization has an IP allow list enabled']) {
    github.fail(/access_tokens/, { status: 403, body: { message } });
    const error = await token().catch((error) => error);
    expect(error.message).toContain(message);
    expect(error.message.includes('suspended')).toBe(message.includes('suspended'));
    expect(error).not.toBeInstanceOf(ReadOnlyError);
  }
  fake.installations.clear();
  await expect(token()).rejects.toThrow(NoAccessError);
});

test.each([401, 403])('a %i is retried with the same token while it is new, and not later', async (status) => {
  const { github, fake, access } = await scene();
  const read = () => createClient(access).rest.pulls.get({ owner: 'acme', repo: 'shop', pull_number: 1 });
  github.fail(/pulls/, { status });
  expect((await read()).data.number).toBe(1);
  expect(fake.minted).toHaveLength(1);

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 30_000 });
  onTestFinished(() => void vi.useRealTimers());
  github.fail(/pulls/, { status });
  await expect(read()).rejects.toThrow(`${status}`);
});

async function deliveries() {
  const { github, fake, app } = await scene();
  const server = createServer((_, response) => response.writeHead(202).end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  fake.serverUrl = `http://127.0.0.1:${server.address().port}`;

  const asked = [];
  const log = { info: ({ delivery }) => asked.push(delivery), warn() {} };
  const redeliver = createRedelivery(app.client, { countRedelivery() {} }, log);
  const record = (guid, status, minutesAgo = 1, event = 'pull_request') => {
    const at = new Date(Date.now() - minutesAgo * 60_000);
    fake.deliveries.push({ id: 2 ** 60 + fake.deliveries.length * 1024, guid, event, status, at, body: '{}' });
  };
  const pass = async () => {
    await redeliver(new AbortController().signal);
    return asked.splice(0);
  };
  return { github, record, pass };
}

test('only deliveries that never arrived, and still can, are asked for again: once each, oldest first', async () => {
  const { record, pass } = await deliveries();
  record('too old', 0, 4 * 24 * 60);
  record('unanswered', 0, 600);
  record('failed twice', 502, 500);
  record('recovered', 503, 400);
  for (let count = 0; count < 120; count++) record(`fine ${count}`, 202, 300);
  record('failed twice', 401);
  record('recovered', 202);
  record('too large', 413);
  record('not ours', 0, 1, 'installation');
  expect(await pass()).toEqual(['unanswered', 'failed twice']);
});

test('a pass reads back only to the last complete one', async () => {
  const { github, record, pass } = await deliveries();
  record('missed', 0, 600);
  record('refused', 0, 500);
  for (let count = 0; count < 250; count++) record(`fine ${count}`, 202, 300);

  github.fail(/attempts/, { status: 500 });
  await expect(pass()).rejects.toThrow('500');
  github.fail(/attempts/, { status: 422, when: () => github.writes.length === 3 });
  expect(await pass()).toEqual(['missed']);

  github.requests.length = 0;
  expect(await pass()).toEqual([]);
  expect(github.requests).toHaveLength(1);
});
