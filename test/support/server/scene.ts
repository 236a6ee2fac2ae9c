import { cpSync, existsSync, mkdtempSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { finding, startChat, submit } from '../chat.ts';
import { startPull } from '../github/index.ts';
import { tempDir } from '../repo.ts';
import { FakeApp } from './app.ts';
import { createDatabase } from './postgres.ts';
import { ServerProcess, until } from './process.ts';

export const NEEDS_POSTGRES = 'skipped without TEST_DATABASE_URL: run ".ci/postgres npm test"';

/** A file in which the scripted model finds one fault. */
export const buggy = (name) => ({ [`${name}.js`]: `export const ${name} = bug('${name}');\n` });

/** A server that is killed when the test ends. */
export function spawnServer(env) {
  const server = new ServerProcess(inject('dist'), env);
  onTestFinished(() => server.stop('SIGKILL'));
  return server;
}

/**
 * An App installed on acme/shop, whose pull request 1 adds a fault; a model that finds faults; and an empty queue on
 * `engine`: `pglite`, `postgresql` or a database's URL. `serve` starts a process, which gets the next deliveries.
 */
export async function startScene(engine, settings = {}) {
  const scene = await startPull({ 'README.md': '# Shop\n' }, buggy('first'));
  const app = new FakeApp(scene.github);
  const model = await startModel();
  const quick = { SETTLE_SECONDS: '0', RETRY_SECONDS: '1', LEASE_SECONDS: '10', REDELIVER_SECONDS: '0' };
  const env = { ...app.env, ...model.chat.env, ...quick, DATA_DIR: tempDir(), ...settings };
  if (engine === 'pglite') await copyEmptyQueue(env);
  else env.DATABASE_URL = engine === 'postgresql' ? await temporaryDatabase() : engine;

  const { pull } = scene;
  return {
    ...scene,
    app,
    model,
    env,
    async serve(overrides = {}) {
      const server = await spawnServer({ ...env, ...overrides }).ready();
      app.serverUrl = server.url;
      return server;
    },
    open: (which = pull) => app.deliver('pull_request', which.event('opened')),
    push: (name) => app.deliver('pull_request', scene.push(buggy(name)).event('synchronize')),
    say: (login, text) => app.deliver('issue_comment', pull.commentEvent(login, text)),
    /** What the App has put on a pull request. */
    posted: (which = pull) => ({
      summaries: which.comments.filter(({ user }) => user.login === app.login).length,
      inline: which.reviewComments.map(({ path }) => path).sort(),
    }),
    summary: () => pull.comments.find(({ user }) => user.login === app.login)?.body ?? '',
  };
}

async function startModel() {
  let gate = Promise.resolve();
  const model = {
    /** Set it to answer otherwise. */
    answer: undefined,
    /** Keeps back the answers to requests that come from now on, until the returned function is called. */
    hold() {
      let release = () => {};
      gate = new Promise((resolve) => {
        release = resolve;
      });
      return release;
    },
    /** Answers later requests at once, though earlier ones are still held. */
    resume() {
      gate = Promise.resolve();
    },
    asked: (count = 1) => until(() => model.calls >= count),
    get calls() {
      return model.chat.requests.length;
    },
    chat: await startChat(async (request) => {
      await gate;
      const names = new Set([...request.text.matchAll(/bug\('(\w+)'\)/g)].map(([, name]) => name));
      const faults = [...names].map((name) => finding({ path: `${name}.js`, quote: `bug('${name}')`, title: name }));
      return model.answer?.(request) ?? submit(faults);
    }),
  };
  return model;
}

async function temporaryDatabase() {
  const { url, drop } = await createDatabase();
  onTestFinished(drop);
  return url;
}

/** PGlite takes seconds to create, so a server does it once for the whole run. Two test files may both try. */
async function copyEmptyQueue(env) {
  const template = join(inject('dist'), '..', 'empty-data');
  if (!existsSync(template)) {
    const DATA_DIR = mkdtempSync(template);
    await (await spawnServer({ ...env, DATA_DIR, WORKERS: '0', REDELIVER_SECONDS: '0' }).ready()).stop();
    await rename(DATA_DIR, template).catch(() => {});
  }
  cpSync(template, env.DATA_DIR, { recursive: true });
}
