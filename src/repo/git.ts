import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { ServiceError, UsageError } from '../core/errors.ts';
import { onExit } from './scratch.ts';

export interface GitOptions {
  input?: string;
  env?: NodeJS.ProcessEnv;
  /** Git is stopped past either of these, and the result says so. */
  maxBytes?: number;
  seconds?: number;
  /** Output past this in any one line is dropped. */
  maxLineBytes?: number;
}

export interface GitResult {
  code: number | null;
  stdout: Buffer;
  stderr: string;
  stopped?: 'size' | 'time';
}

/** Settings that would run a program or change what we parse. Plumbing commands ignore most others. */
const SETTINGS = [
  'core.hooksPath=/dev/null',
  'core.attributesFile=/dev/null',
  'core.fsmonitor=false',
  'core.splitIndex=false',
  'core.safecrlf=false',
  'core.quotePath=true',
  'diff.suppressBlankEmpty=false',
  'gc.auto=0',
  'maintenance.auto=false',
].flatMap((setting) => ['-c', setting]);

const OVERRIDES = { LC_ALL: 'C', GIT_TERMINAL_PROMPT: '0', GIT_OPTIONAL_LOCKS: '0', GIT_NO_REPLACE_OBJECTS: '1' };
const IGNORED_VARIABLE = /^GIT_(?:DIFF_OPTS|EXTERNAL_DIFF|\w+_PATHSPECS|TRACE\w*|CURL_VERBOSE)$/;

/** Runs git in one folder, never through a shell. */
export class Git {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  readonly #running = new Set<() => void>();

  constructor(cwd: string, env: NodeJS.ProcessEnv) {
    this.cwd = cwd;
    this.env = {
      ...Object.fromEntries(Object.entries(env).filter(([name]) => !IGNORED_VARIABLE.test(name))),
      ...OVERRIDES,
    };
  }

  /** The output without its last newline. Throws if git fails. */
  async text(args: string[], options?: GitOptions): Promise<string> {
    const result = await this.run(args, options);
    if (result.code !== 0) throw new ServiceError(`git ${args[0]} failed: ${errorLine(result)}`);
    return result.stdout.toString().replace(/\n$/, '');
  }

  /** Like `text`, but gives nothing if git fails. */
  async answer(args: string[]): Promise<string | undefined> {
    const { code, stdout } = await this.run(args);
    return code === 0 ? stdout.toString().replace(/\n$/, '') : undefined;
  }

  run(args: string[], { input, env, maxBytes = Infinity, seconds, maxLineBytes }: GitOptions = {}): Promise<GitResult> {
    return new Promise((resolve, reject) => {
      const child = this.spawn(args, env);
      const chunks: Buffer[] = [];
      let size = 0;
      let stderr = '';
      let stopped: GitResult['stopped'];
      const stop = (reason: GitResult['stopped']) => {
        stopped ??= reason;
        kill(child);
      };
      const timer = seconds === undefined ? undefined : setTimeout(stop, seconds * 1000, 'time');
      const cut = maxLineBytes ? lineCutter(maxLineBytes) : undefined;

      child.stdout.on('data', (data: Buffer) => {
        const chunk = cut?.(data) ?? data;
        chunks.push(chunk);
        size += chunk.length;
        if (size > maxBytes) stop('size');
      });
      child.stderr.on('data', (chunk: Buffer) => {
        stderr = `${stderr}${chunk}`.slice(-4000);
      });
      child.on('error', ({ message }) => {
        reject(new UsageError(`Could not run git (${message}). Install git 2.31 or later and put it on PATH.`));
      });
      child.on('close', (code) => {
        clearTimeout(timer);
        resolve({ code, stdout: Buffer.concat(chunks), stderr, stopped });
      });
      child.stdin.end(input);
    });
  }

  spawn(args: string[], env?: NodeJS.ProcessEnv): ChildProcessWithoutNullStreams {
    const child = spawn('git', [...SETTINGS, ...args], { cwd: this.cwd, env: { ...this.env, ...env } });
    const stop = () => kill(child);
    const forget = onExit(stop);
    this.#running.add(stop);
    child.on('close', () => {
      this.#running.delete(stop);
      forget();
    });
    // If git stops reading, its exit code tells why.
    child.stdin.on('error', () => {});
    return child;
  }

  /** Stops whatever is still running. */
  stop(): void {
    for (const stop of this.#running) stop();
  }
}

/** The line of git's output that says what went wrong. */
export function errorLine({ stderr, stopped }: GitResult): string {
  if (stopped) return `it went past its ${stopped} limit`;
  const lines = stderr.trim().split('\n');
  return (lines.find((line) => line.startsWith('fatal:')) ?? lines[0] ?? '').replace(/^(?:fatal|error): /, '');
}

/** Passes on the start of each line in a stream of chunks. */
function lineCutter(most: number): (chunk: Buffer) => Buffer {
  let column = 0;
  const cut = (piece: string, index: number) => {
    const before = index === 0 ? column : 0;
    column = before + piece.length;
    return piece.slice(0, Math.max(0, most - before));
  };
  return (chunk) => Buffer.from(chunk.toString('latin1').split('\n').map(cut).join('\n'), 'latin1');
}

function kill(child: ChildProcessWithoutNullStreams): void {
  child.kill();
  // A transport helper can outlive git and hold the pipes open.
  child.stdout.destroy();
  child.stderr.destroy();
}
