import { isUtf8 } from 'node:buffer';
import { stripVTControlCharacters } from 'node:util';
import type { FileDiff } from '../../core/diff.ts';
import { UsageError } from '../../core/errors.ts';
import { checkDiffLines, LIMITS, tooLarge } from '../../core/limits.ts';
import { oneLine } from '../../safety/text.ts';
import { splitLines, utf16Of } from '../../util/decode.ts';
import { type DecodedFile, decodeFile } from '../../util/encoding.ts';
import { linesOf } from '../lines.ts';
import type { FindPath } from './names.ts';
import { readPatches } from './patches.ts';
import { squash } from './squash.ts';

interface SavedDiff {
  /** Of the commits that came as mail, oldest first. */
  messages: string[];
  files: FileDiff[];
  /** Files that `diff -r` names but does not show, because only one of the two folders has them. */
  notShown: string[];
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: a header line that starts with a colour
const COLOURED = /^\x1b\[[\d;]*m(?:diff |--- |@@ )/m;
const MAIL =
  /^Subject: (?:\[[^\]]*\] *)?(.*(?:\n +\S.*)*)\n(?:[^\S\n]*\S.*\n)* *\n([\s\S]{0,10000}?)^(?:--- *$|diff --git )/gm;

/** Reads a unified diff as git, diff, an editor or a shell saved it. A series of commits becomes one change. */
export async function parseSavedDiff(bytes: Buffer, find: FindPath = () => undefined): Promise<SavedDiff> {
  if (bytes.length > LIMITS.diffBytes) throw tooLarge('diffBytes');
  checkDiffLines(bytes);
  const sections = await decodeSections(bytes);
  const lines = plainLines(sections.map(({ text }) => text).join(''));
  const patches = readPatches(lines, find);
  if (patches.length > LIMITS.changedFiles) throw tooLarge('changedFiles');
  if (patches.length === 0 && lines.some((line) => line.trim())) {
    throw new UsageError(
      'This is not a unified diff. Save one with git diff --output FILE, git format-patch or diff -u.',
    );
  }

  const mails = [...lines.join('\n').matchAll(MAIL)];
  const messages = mails.map(([, subject = '', body]) => `${decodeSubject(subject)}\n\n${body}`.trim());
  const files = (await squash(patches)).map((file) => withEncoding(file, sections));
  const notShown = lines.flatMap((line) => /^Only in (.+?)\/?: (.+)/.exec(line)?.slice(1).join('/') ?? []);
  return { messages, files, notShown };
}

/** A mail's subject is folded over lines, and git writes one that is not ASCII as `=?UTF-8?q?caf=C3=A9?=`. */
function decodeSubject(subject: string): string {
  const toByte = (_: string, hex: string) => String.fromCharCode(Number.parseInt(hex, 16));
  return oneLine(subject).replace(/=\?UTF-8\?q\?([^?]*)\?=(?: (?==\?))?/gi, (_, word: string) =>
    Buffer.from(word.replace(/=([0-9A-F]{2})/g, toByte), 'latin1').toString(),
  );
}

/** Each file in a diff may have an encoding of its own. */
function decodeSections(bytes: Buffer): Promise<DecodedFile[]> {
  if (isUtf8(bytes) || utf16Of(bytes)) return Promise.all([decodeFile(bytes)]);
  const sections = bytes.toString('latin1').split(/^(?=diff |Index: )/m);
  return Promise.all(sections.map((section) => decodeFile(Buffer.from(section, 'latin1'))));
}

function withEncoding(file: FileDiff, sections: DecodedFile[]): FileDiff {
  const guessed = sections.filter(({ guessedEncoding }) => guessedEncoding);
  if (guessed.length === 0) return file;
  const line = linesOf(file.hunks).find(({ text }) => Buffer.byteLength(text) > text.length);
  const encoding = line && guessed.find(({ text }) => text.includes(line.text))?.guessedEncoding;
  return encoding ? { ...file, encoding } : file;
}

function plainLines(text: string): string[] {
  const plain = COLOURED.test(text) ? stripVTControlCharacters(text) : text;
  // The end mark of DOS, and the line ends of old Macs.
  const content = plain.endsWith('\x1a') ? plain.slice(0, -1) : plain;
  return splitLines(content.includes('\n') ? content : content.replaceAll('\r', '\n'));
}
