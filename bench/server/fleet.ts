import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { createDatabase } from '../../test/support/server/postgres.ts';
import { ServerProcess } from '../../test/support/server/process.ts';

export const CONNECTIONS = 32;
const OUTAGE_MS = 3000;

/** The servers under test, their database, and the process that sends them deliveries. */
export class Fleet {
  running = [];
  /** Every server that has run. A killed one has `killedAt`. */
  history = [];
  database;
  crashes = 0;
  #dist;
  #env;
  #intake;
  #sender = fork(new URL('sender.ts', import.meta.url), { serialization: 'advanced' });

  constructor(dist, env) {
    this.#dist = dist;
    // The scenario sends refused deliveries again, in GitHub's place. All else is as by default.
    this.#env = { ...env, REDELIVER_SECONDS: '0' };
    process.on('exit', () => this.#killAll());
  }

  /** With `intake`, one more process takes all the deliveries and does no review, as in compose.yml. */
  async start({ processes, postgresql, intake = false }) {
    if (postgresql) this.database = await createDatabase();
    this.running = await Promise.all(Array.from({ length: processes }, () => this.#spawn()));
    if (intake) this.#intake = await this.#spawn({ WORKERS: '0' });
  }

  /** Gives `{ answers: [{ status, ms }], seconds }`. */
  async send(deliveries) {
    const urls = this.#intake ? [this.#intake.url] : this.running.map(({ url }) => url);
    this.#sender.send({ urls, requests: deliveries.map(({ request }) => request), connections: CONNECTIONS });
    return (await once(this.#sender, 'message'))[0];
  }

  async killAndReplace(server) {
    server.killedAt = Date.now();
    await server.stop('SIGKILL');
    this.running[this.running.indexOf(server)] = await this.#spawn();
  }

  async crashDatabase() {
    const control = (action) => promisify(execFile)(process.env.TEST_DATABASE_CTL, [action]);
    this.crashes++;
    await control('stop');
    await sleep(OUTAGE_MS);
    await control('start');
  }

  async close() {
    this.#killAll();
    await Promise.all(this.history.map(({ exit }) => exit));
    await this.database?.drop();
  }

  #killAll() {
    for (const child of [this.#sender, ...this.history.map((server) => server.child)]) child.kill('SIGKILL');
  }

  #spawn(settings = {}) {
    const server = new ServerProcess(this.#dist, { ...this.#env, ...settings, DATABASE_URL: this.database?.url });
    this.history.push(server);
    return server.ready();
  }
}
