import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import MarkdownIt from 'markdown-it';
import { expect, inject, test } from 'vitest';
import { finding, submit } from '../support/chat.ts';
import { tempDir } from '../support/repo.ts';
import { ServerProcess } from '../support/server/process.ts';
import { spawnServer, startScene } from '../support/server/scene.ts';

const NO_APP = { APP_ID: '', PRIVATE_KEY: '', WEBHOOK_SECRET: '' };

test('intake takes only what is signed, whole, wanted and from an allowed owner', async () => {
  const { app, github, pull, repo, serve, open } = await startScene('pglite', { ALLOWED_OWNERS: 'ACME', WORKERS: '0' });
  const server = await serve();
  const post = async (body, headers = {}) => {
    const usual = { 'x-github-event': 'pull_request', 'x-github-delivery': 'one' };
    const request = { method: 'POST', body, duplex: 'half', headers: { ...usual, ...headers } };
    return (await fetch(`${server.url}/api/github/webhooks`, request)).status;
  };
  const signed = (body, as = body) => post(body, { 'x-hub-signature-256': app.sign(as) });
  const event = JSON.stringify({ ...pull.event(), installation: { id: 1 }, note: 'é \ufffd 🙂' }, null, 3);

  expect(await post(event)).toBe(401);
  expect(await post(event, { 'x-hub-signature-256': 'sha256=' })).toBe(401);
  expect(await signed(`${event} `, event)).toBe(401);
  expect(await signed(`\ufeff${event}`, event)).toBe(401);
  expect(await signed(Buffer.from([0x22, 0xff, 0x22]), '"\ufffd"')).toBe(401);
  expect(await signed('')).toBe(401);
  expect(await signed('{"action":')).toBe(400);
  expect(await signed(' '.repeat(6e6))).toBe(413);
  expect(await post(new Blob([' '.repeat(6e6)]).stream())).toBe(413);
  expect(await signed('[]')).toBe(200);

  expect(await app.deliver('ping', { zen: 'Keep it simple.' })).toMatchObject({ status: 200, text: 'pong' });
  expect((await app.deliver('pull_request', pull.event('assigned'))).text).toBe('ignored');
  expect((await app.deliver('issue_comment', pull.commentEvent('maintainer', 'Thanks'))).text).toBe('ignored');
  const foreign = github.addRepository('stranger/shop', repo.dir).openPull({ head: 'feature' });
  expect(await open(foreign)).toMatchObject({ status: 200, text: 'owner_not_allowed' });
  expect(await server.metric('queue_depth{state="waiting"}')).toBe(0);

  expect(await signed(event)).toBe(202);
  expect(await server.metric('queue_depth{state="waiting"}')).toBe(1);
  expect(await server.metric('queue_age_seconds')).toBeGreaterThan(0);
  expect(await server.metric('deliveries_total{result="bad_signature"}')).toBe(6);
  expect(github.requests).toEqual([]);
  expect((await fetch(`${server.url}/api/github/webhooks`)).status).toBe(405);
  expect((await fetch(`${server.url}/`)).status).toBe(404);
});

test("a fork's review outlives its token, is counted, and leaves no secret anywhere", async () => {
  const { app, env, github, model, pull, repo, serve, open, posted } = await startScene('pglite', {
    LOG_LEVEL: 'debug',
    SECONDLOOK_HEADER: 'X-Gateway: Bearer gateway-0123456789',
  });
  github.addRepository('acme/vault', repo.dir);
  pull.fork = true;
  app.tokenSeconds = 60;
  model.answer = () => {
    github.tokens.clear();
    const body = `Seen: ${app.minted.at(-1).token} and ${app.webhookSecret} and gateway-0123456789`;
    return submit([finding({ path: 'first.js', quote: "bug('first')", body })]);
  };
  const server = await serve();
  const { guid } = await open();
  await server.idle();

  expect(posted()).toEqual({ summaries: 1, inline: ['first.js'] });
  expect(model.chat.requests[0].headers['x-gateway']).toBe('Bearer gateway-0123456789');
  expect(new Set(app.minted.map(({ repositories }) => `${repositories}`))).toEqual(new Set(['acme/shop']));
  expect(server.logs({ msg: 'job ended' })).toMatchObject([
    { delivery: guid, pull: 'acme/shop#1', outcome: 'reviewed' },
  ]);
  expect(await server.metric('jobs_total{task="review",outcome="reviewed"}')).toBe(1);
  expect(await server.metric('review_duration_seconds_count')).toBe(1);
  expect(await server.metric('tokens_total{kind="output"}')).toBe(20);

  expect(await server.stop()).toBe(0);
  const files = readdirSync(env.DATA_DIR, { recursive: true }).map((path) => join(env.DATA_DIR, path));
  const disk = files.filter((file) => statSync(file).isFile()).map((file) => readFileSync(file));
  const texts = [server.stdout, JSON.stringify([pull.comments, pull.reviewComments]), ...disk];
  for (const secret of ['minted-', 'gateway-0123456789', app.webhookSecret, env.PRIVATE_KEY.split('\n')[2]]) {
    expect(texts.filter((text) => text.includes(secret))).toEqual([]);
  }
  expect(server.stderr).toBe('');
});

test('a start that cannot work ends with one line and exit code 2', async () => {
  const { env, github } = await startScene('pglite');
  const alone = join(tempDir(), 'dist');
  cpSync(inject('dist'), alone, { recursive: true });
  const cases = [
    [spawnServer({ ...env, WEBHOOK_SECRET: '' }), 'WEBHOOK_SECRET'],
    [spawnServer({ ...env, PRIVATE_KEY: 'not a key' }), 'PRIVATE_KEY'],
    [spawnServer({ ...env, SECONDLOOK_MODEL: '', SECONDLOOK_BASE_URL: '' }), 'API_KEY'],
    [spawnServer({ ...env, ...NO_APP, SECONDLOOK_MODEL: '', SECONDLOOK_BASE_URL: '' }), 'API_KEY'],
    [spawnServer({ ...env, ...NO_APP, SECONDLOOK_REASONING: 'deep' }), 'SECONDLOOK_REASONING'],
    [spawnServer({ ...env, DATA_DIR: join(alone, 'cli.js') }), 'DATA_DIR'],
    [spawnServer({ ...env, PORT: new URL(github.url).port }), 'EADDRINUSE'],
    [new ServerProcess(alone, { ...env, ...NO_APP }), 'needs the package pg-boss'],
  ];
  for (const [server, complaint] of cases) {
    expect(await server.exit).toBe(2);
    expect(server.stderr.trim().split('\n')).toEqual([expect.stringContaining(complaint)]);
  }
});

/** Runs the set-up page's script as a browser would on submit, and returns the manifest that it sends to GitHub. */
function submitForm(html, resolveThreads) {
  expect(html).toContain('<input id="resolve" type="checkbox">');
  const { unescapeAll } = new MarkdownIt().utils;
  const data = [...html.matchAll(/data-(\w+)="(.*?)"/g)].map(([, name, value]) => [name, unescapeAll(value)]);
  const elements = {
    address: { value: 'https://review.example.com/' },
    organisation: { value: '' },
    resolve: { checked: resolveThreads },
    manifest: {},
  };
  const form = { dataset: Object.fromEntries(data), elements, addEventListener: (_, submit) => submit() };
  runInNewContext(/<script.*?>(.*)<\/script>/s.exec(html)[1], { document: { forms: [form] }, location: {}, URL });
  return JSON.parse(elements.manifest.value);
}

test('with no App, the set-up page creates one, and the server goes on to review with it', async () => {
  const unset = { ...NO_APP, HOST: 'localhost' };
  const { app, env, github, repo, open, posted } = await startScene('pglite', unset);
  const server = spawnServer(env);
  const link = new URL((await server.logged({ level: 'info' })).url);
  expect(link.hostname).toBe('127.0.0.1');
  const state = link.searchParams.get('state');
  const get = (path) => fetch(new URL(path, link));

  const form = await (await fetch(link)).text();
  const permissions = { contents: 'read', issues: 'read', metadata: 'read', pull_requests: 'write' };
  expect(submitForm(form, false)).toMatchObject({
    default_events: ['pull_request', 'issue_comment', 'pull_request_review_comment'],
    default_permissions: permissions,
    hook_attributes: { url: 'https://review.example.com/api/github/webhooks' },
  });
  expect(submitForm(form, true).default_permissions).toEqual({ ...permissions, contents: 'write' });
  for (const path of ['/', `/created?code=${app.manifestCode}`, `/created?code=${app.manifestCode}&state=other`]) {
    const response = await get(path);
    expect(response.status).toBe(403);
    expect(await response.text()).not.toContain(state);
  }
  expect(github.requests).toEqual([]);
  expect(await (await get(`/created?code=stale&state=${state}`)).text()).toContain('no longer knows this code');

  const page = await (await get(`/created?code=${app.manifestCode}&state=${state}`)).text();
  expect(page).toContain('Install the App');
  expect(page + server.stdout).not.toContain(app.webhookSecret);
  expect(statSync(join(env.DATA_DIR, 'app.json')).mode & 0o777).toBe(0o600);

  app.serverUrl = (await server.ready()).url;
  const foreign = github.addRepository('stranger/shop', repo.dir).openPull({ head: 'feature' });
  expect((await open(foreign)).text).toBe('owner_not_allowed');
  await open();
  await server.idle();
  expect(posted().inline).toEqual(['first.js']);
});
