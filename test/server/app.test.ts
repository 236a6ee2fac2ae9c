import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { githubHosts } from '../../src/forges/github/hosts.ts';
import { App, NoAccessError } from '../../src/server/app.ts';
import { redelivery } from '../../src/server/redelivery.ts';
import { startPull } from '../support/github/index.ts';
import { appKeys, FakeApp } from '../support/server/app.ts';

async function scene(appId = '4242') {
  const { github, repo, pull } = await startPull({ 'a.js': 'a\n' }, { 'a.js': 'b\n' });
  github.addRepository('acme/vault', repo.dir);
  const fake = new FakeApp(github);
  fake.installations.set('acme', 1);
  const app = new App({ appId, privateKey: appKeys().privateKey }, githubHosts(github.env), {});
  const { token } = app.access({ installationId: 1, repositoryId: pull.repository.id });
  return { github, fake, app, token };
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

test('a wrong id, a suspension and an uninstalled App are told apart', async () => {
  await expect((await scene('1')).token()).rejects.toThrow('Check APP_ID');

  const { github, fake, token } = await scene();
  github.fail(/access_tokens/, { status: 403 });
  await expect(token()).rejects.toThrow('suspended');
  fake.installations.clear();
  await expect(token()).rejects.toThrow(NoAccessError);
});

async function deliveries() {
  const { github, fake, app } = await scene();
  const server = createServer((_, response) => response.writeHead(202).end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  fake.serverUrl = `http://127.0.0.1:${server.address().port}`;

  const asked = [];
  const log = { info: ({ delivery }) => asked.push(delivery), warn() {} };
  const chore = redelivery(app.client, { countRedelivery() {} }, log);
  const record = (guid, status, minutesAgo = 1, event = 'pull_request') => {
    const at = new Date(Date.now() - minutesAgo * 60_000);
    fake.deliveries.push({ id: 2 ** 60 + fake.deliveries.length * 1024, guid, event, status, at, body: '{}' });
  };
  const pass = async () => {
    await chore(new AbortController().signal);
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
