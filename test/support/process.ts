import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { cleanEnv } from './repo.ts';

/** Starts a bundled entry point (`cli.js` or `action.js`). `output` grows as it runs; `done` gives the end. */
export function start(entry, args = [], { cwd = undefined, env = {}, input = '' } = {}) {
  const child = spawn(process.execPath, [join(inject('dist'), entry), ...args], { cwd, env: { ...cleanEnv, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  child.stdin.on('error', () => {}).end(input);
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, output, done: once(child, 'close').then(([code, signal]) => ({ code, signal, ...output })) };
}

export const runCli = (args, options?) => start('cli.js', args, options).done;
