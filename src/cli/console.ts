import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../core/errors.ts';
import type { Secrets } from '../safety/secrets.ts';
import { clip, oneLine, printable } from '../safety/text.ts';
import type { Context } from './context.ts';

const ERASE_LINE = '\r\x1b[K';
/** Wide characters can overflow a line that was cut by length, and only the last row of a wrapped line would be erased. */
const withoutWrapping = (text: string): string => `\x1b[?7l${text}\x1b[?7h`;

/** The process's own streams. */
export class Console implements Context {
  readonly env: NodeJS.ProcessEnv;
  readonly secrets: Secrets;
  readonly columns = process.stdout.isTTY ? process.stdout.columns || 80 : undefined;
  cwd = process.cwd();
  readonly #started = Date.now();
  #ticker?: NodeJS.Timeout;

  constructor(env: NodeJS.ProcessEnv, secrets: Secrets) {
    this.env = env;
    this.secrets = secrets;
    // A reader such as `head` may leave early.
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
    process.on('exit', () => this.#clear());
  }

  enter(folder: string): void {
    this.cwd = resolve(this.cwd, folder);
    if (statSync(this.cwd, { throwIfNoEntry: false })?.isDirectory()) return;
    throw new UsageError(`${folder} is not a folder. Give -C the folder of a repository.`);
  }

  readonly print = (text: string): void => {
    this.#clear();
    process.stdout.write(text);
  };

  readonly warn = (line: string): void => {
    this.#clear();
    process.stderr.write(`${this.#safe(line)}\n`);
  };

  readonly progress = (line: string): void => {
    const { stderr } = process;
    if (!stderr.isTTY || this.env.TERM === 'dumb') return void this.warn(line);
    const draw = () => {
      const status = `${Math.round((Date.now() - this.#started) / 1000)}s  ${this.#safe(line)}`;
      stderr.write(ERASE_LINE + withoutWrapping(clip(status, (stderr.columns || 80) - 1)));
    };
    clearInterval(this.#ticker);
    this.#ticker = setInterval(draw, 1000).unref();
    draw();
  };

  #clear(): void {
    if (!this.#ticker) return;
    clearInterval(this.#ticker);
    this.#ticker = undefined;
    process.stderr.write(ERASE_LINE);
  }

  #safe(line: string): string {
    return printable(oneLine(this.secrets.mask(line)));
  }
}
