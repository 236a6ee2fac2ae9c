import { accessSync, constants, createReadStream, existsSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { messageOf, UsageError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { decodeText, splitLines } from '../util/decode.ts';
import type { Context, Flags } from './context.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

/** The file that an option names, or standard input for `-`. Reading stops at the limit on a diff's size. */
export async function readNamed(option: string, file: string, cwd: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of file === '-' ? process.stdin : createReadStream(resolve(cwd, file))) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > LIMITS.diffBytes) break;
    }
  } catch (error) {
    throw new UsageError(`${option} ${file} cannot be read: ${causeOf(error)}. Check the path.`);
  }
  if (size <= LIMITS.diffBytes) return Buffer.concat(chunks);
  throw new UsageError(`${option} ${file} is past the limit of ${LIMITS.diffBytes >> 20} MB. Give a smaller file.`);
}

/** Finds out before the model is paid whether its answer can be saved. Returns the absolute path. */
export function writable(option: string, file: string, cwd: string): string {
  const path = resolve(cwd, file);
  try {
    if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error(CAUSES.EISDIR);
    accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
    return path;
  } catch (error) {
    throw new UsageError(`${option} ${file} cannot be written: ${causeOf(error)}. Choose another path.`);
  }
}

/** The file that `--output` names. Nothing if the report is to be printed. */
export const outputFile = ({ output }: Flags, cwd: string): string | undefined =>
  output && output !== '-' ? writable('--output', output, cwd) : undefined;

/** Writes a report to `file`, or with none prints it. A report that was paid for is not lost to a full disk. */
export function deliverReport(text: string, file: string | undefined, { print }: Context): void {
  try {
    if (file) writeFileSync(file, text);
    else print(text);
  } catch (error) {
    print(text);
    throw new UsageError(`${file} could not be written (${messageOf(error)}), so the report was printed instead.`);
  }
}

/** A key alone, in quotes or as `NAME=key`, among any blank lines and comments. */
export async function readKeyFile(file: string, cwd: string): Promise<string> {
  const lines = splitLines(decodeText(await readNamed('--api-key-file', file, cwd)).replace(/\r/g, '\n'))
    .map((line) => line.replaceAll('\x1a', '').trim())
    .filter((line) => line && !line.startsWith('#'));
  const key = lines[0]?.replace(/^(?:export\s+)?[A-Z_]*(?:KEY|TOKEN)\s*=\s*/, '').replace(/^(["'])(.*)\1$/, '$2');
  if (key && lines.length === 1) return key;
  const fault = key ? 'has more than one line' : 'is empty';
  throw new UsageError(`The key file ${file} ${fault}. Put the key in it, and nothing else.`);
}

const causeOf = (error: unknown): string => CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
