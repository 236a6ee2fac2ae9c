import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { LIMITS } from '../core/limits.ts';
import type { FileContent } from '../core/snapshot.ts';
import { isBinary, utf16Of } from '../util/decode.ts';
import { decodeFile } from '../util/encoding.ts';
import type { Git } from './git.ts';

const NEWLINE = 0x0a;

/** Reads any number of blobs through one `git cat-file` process, which answers in the order asked. */
export class Blobs {
  readonly #git: Git;
  readonly #waiting: { id: string; answer(content: FileContent | Promise<FileContent>): void }[] = [];
  #child?: ChildProcessWithoutNullStreams;
  #header = '';
  /** The blob that is arriving. An oversized one is counted but not kept. */
  #body?: { left: number; chunks?: Buffer[] };

  constructor(git: Git) {
    this.#git = git;
  }

  read(id: string): Promise<FileContent> {
    this.#child ??= this.#start();
    // The ids that are asked for together go to git in one write.
    const { stdin } = this.#child;
    stdin.cork();
    stdin.write(`${id}\n`);
    process.nextTick(() => stdin.uncork());
    return new Promise((answer) => this.#waiting.push({ id, answer }));
  }

  /** Nothing for a blob that is Unicode, or is not text. */
  async guessedEncoding(id: string): Promise<string | undefined> {
    const content = await this.read(id);
    return content.text === undefined ? undefined : content.guessedEncoding;
  }

  #start(): ChildProcessWithoutNullStreams {
    const child = this.#git.spawn(['cat-file', '--batch=%(objectsize)']);
    child.stdout.on('data', (chunk: Buffer) => {
      let rest = chunk;
      while (rest.length > 0) rest = this.#body ? this.#takeBody(rest, this.#body) : this.#takeHeader(rest);
    });
    child.stderr.resume();
    child.on('error', () => {});
    child.on('close', () => {
      [this.#child, this.#body, this.#header] = [undefined, undefined, ''];
      // Git exits at a blob that is corrupt or cannot be fetched. The blobs that were waiting are requested again.
      for (const [index, { id, answer }] of this.#waiting.splice(0).entries()) {
        answer(index === 0 || child.killed ? { problem: 'missing' } : this.read(id));
      }
    });
    return child;
  }

  #takeHeader(chunk: Buffer): Buffer {
    const end = chunk.includes(NEWLINE) ? chunk.indexOf(NEWLINE) + 1 : chunk.length;
    this.#header += chunk.toString('latin1', 0, end);
    if (this.#header.endsWith('\n')) {
      const size = Number(this.#header);
      if (Number.isNaN(size)) this.#waiting.shift()?.answer({ problem: 'missing' });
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
      this.#waiting.shift()?.answer(body.chunks ? contentOf(body.chunks) : { problem: 'oversized' });
    }
    return chunk.subarray(piece.length);
  }
}

async function contentOf(chunks: Buffer[]): Promise<FileContent> {
  // Git ends each blob with a newline of its own.
  const bytes = Buffer.concat(chunks).subarray(0, -1);
  if (isBinary(bytes)) return { problem: 'binary' };
  return { ...(await decodeFile(bytes)), ...(utf16Of(bytes) && { utf16: true }) };
}
