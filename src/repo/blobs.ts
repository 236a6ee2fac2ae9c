import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { decodeText, isBinary } from '../decode.ts';
import { LIMITS } from '../limits.ts';
import type { Git } from './git.ts';
import type { FileContent } from './snapshot.ts';

const NEWLINE = 0x0a;

/** Reads any number of blobs through one `git cat-file` process, which answers in the order asked. */
export class Blobs {
  readonly #git: Git;
  readonly #waiting: ((content: FileContent) => void)[] = [];
  #child?: ChildProcessWithoutNullStreams;
  #header = '';
  /** The blob that is arriving. An oversized one is counted but not kept. */
  #body?: { left: number; chunks?: Buffer[] };

  constructor(git: Git) {
    this.#git = git;
  }

  read(id: string): Promise<FileContent> {
    this.#child ??= this.#start();
    this.#child.stdin.write(`${id}\n`);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  #start(): ChildProcessWithoutNullStreams {
    const child = this.#git.spawn(['cat-file', '--batch=%(objectsize)']);
    child.stdout.on('data', (chunk: Buffer) => {
      for (let rest = chunk; rest.length > 0; )
        rest = this.#body ? this.#takeBody(rest, this.#body) : this.#takeHeader(rest);
    });
    child.stderr.resume();
    child.on('error', () => {});
    child.on('close', () => {
      [this.#child, this.#body, this.#header] = [undefined, undefined, ''];
      for (const answer of this.#waiting.splice(0)) answer({ problem: 'missing' });
    });
    return child;
  }

  #takeHeader(chunk: Buffer): Buffer {
    const end = chunk.includes(NEWLINE) ? chunk.indexOf(NEWLINE) + 1 : chunk.length;
    this.#header += chunk.toString('latin1', 0, end);
    if (this.#header.endsWith('\n')) {
      const size = Number(this.#header);
      if (Number.isNaN(size)) this.#waiting.shift()?.({ problem: 'missing' });
      else this.#body = { left: size + 1, chunks: size <= LIMITS.fileBytes ? [] : undefined };
      this.#header = '';
    }
    return chunk.subarray(end);
  }

  #takeBody(chunk: Buffer, body: { left: number; chunks?: Buffer[] }): Buffer {
    const piece = chunk.subarray(0, body.left);
    body.chunks?.push(piece);
    body.left -= piece.length;
    if (body.left === 0) {
      this.#body = undefined;
      this.#waiting.shift()?.(
        body.chunks ? contentOf(Buffer.concat(body.chunks).subarray(0, -1)) : { problem: 'oversized' },
      );
    }
    return chunk.subarray(piece.length);
  }
}

const contentOf = (bytes: Buffer): FileContent =>
  isBinary(bytes) ? { problem: 'binary' } : { text: decodeText(bytes) };
