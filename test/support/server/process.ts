import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cleanEnv } from '../repo.ts';

/** A real `secondlook serve`, from the bundle in `dist`. */
export class ServerProcess {
  stdout = '';
  stderr = '';
  url = '';

  constructor(dist, env) {
    this.child = spawn(process.execPath, [join(dist, 'cli.js'), 'serve'], { env: { ...cleanEnv, PORT: '0', ...env } });
    for (const stream of ['stdout', 'stderr']) {
      this.child[stream].setEncoding('utf8').on('data', (text) => {
        this[stream] += text;
      });
    }
    this.exit = once(this.child, 'close').then(([code, signal]) => code ?? signal);
  }

  /** The log lines that have these fields. A line that is not JSON throws. */
  logs(fields = {}) {
    const lines = this.stdout.split('\n').slice(0, -1);
    const matches = (entry) => Object.entries(fields).every(([name, value]) => entry[name] === value);
    return lines.map((line) => JSON.parse(line)).filter(matches);
  }

  /** Waits for the `count`th such line. */
  logged(fields, count = 1) {
    return until(
      () => {
        const entry = this.logs(fields)[count - 1];
        if (!entry && this.child.exitCode !== null) throw new Error(`The server ended:\n${this.stdout}${this.stderr}`);
        return entry;
      },
      () => `${JSON.stringify(fields)} in:\n${this.stdout}${this.stderr}`,
    );
  }

  async ready() {
    this.url = (await this.logged({ msg: 'listening' })).url;
    return this;
  }

  /** One sample, spelled as in the exposition less its prefix: `queue_depth{state="active"}`. */
  async metric(name) {
    return (await this.#samples()).get(name);
  }

  /** Waits until the whole queue is empty. */
  idle(seconds?, pauseMs?) {
    const isEmpty = async () => {
      const samples = await this.#samples();
      const depths = ['waiting', 'retrying', 'active'].map((state) => samples.get(`queue_depth{state="${state}"}`));
      return samples.get('queue_up') === 1 && depths.every((depth) => depth === 0);
    };
    return until(isEmpty, () => `an empty queue:\n${this.stdout.slice(-5000)}`, seconds, pauseMs);
  }

  /** Gives the exit code, or the signal that ended it. */
  stop(signal = 'SIGTERM') {
    this.child.kill(signal);
    return this.exit;
  }

  async #samples() {
    const text = await (await fetch(`${this.url}/metrics`)).text();
    return new Map([...text.matchAll(/^secondlook_(\S+) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]));
  }
}

/** Polls until `check` gives something, and gives that. */
export async function until(check, describe = () => `${check}`, seconds = 110, pauseMs = 100) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(pauseMs)) {
    const value = await check();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${describe()}`);
}
