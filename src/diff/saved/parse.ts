import { stripVTControlCharacters } from 'node:util';
import type { FileDiff } from '../../core/diff.ts';
import { UsageError } from '../../core/errors.ts';
import { checkDiffLines, LIMITS, tooLarge } from '../../core/limits.ts';
import { decodeText, splitLines } from '../../util/decode.ts';
import type { Find } from './names.ts';
import { readPatches } from './patches.ts';
import { squash } from './squash.ts';

interface SavedDiff {
  title: string;
  description: string;
  files: FileDiff[];
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: a header line that starts with a colour
const COLOURED = /^\x1b\[[\d;]*m(?:diff |--- |@@ )/m;
const MAIL = /^Subject: (?:\[[^\]]*\] *)?(.*(?:\n .+)*)\n(?:.+\n)*\n([\s\S]{0,10000}?)^(?:---$|diff --git )/gm;

/** Reads a unified diff as git, diff, an editor or a shell saved it. A series of commits becomes one change. */
export async function parseSavedDiff(bytes: Buffer, find: Find = () => undefined): Promise<SavedDiff> {
  if (bytes.length > LIMITS.diffBytes) throw tooLarge('diffBytes');
  checkDiffLines(bytes);
  const lines = linesOf(decodeText(bytes));
  const patches = readPatches(lines, find);
  if (patches.length > LIMITS.changedFiles) throw tooLarge('changedFiles');
  if (patches.length === 0 && lines.some((line) => line.trim())) {
    throw new UsageError(
      'This is not a unified diff. Save one with git diff --output FILE, git format-patch or diff -u.',
    );
  }

  const mails = [...lines.join('\n').matchAll(MAIL)];
  const messages = mails.map(([, subject = '', body]) => `${subject.replaceAll('\n', '')}\n\n${body}`.trim());
  const [title = '', ...rest] = messages.join('\n\n').split('\n');
  return { title, description: rest.join('\n').trim(), files: await squash(patches) };
}

function linesOf(text: string): string[] {
  const plain = COLOURED.test(text) ? stripVTControlCharacters(text) : text;
  // The end mark of DOS, and the line ends of old Macs.
  const whole = plain.endsWith('\x1a') ? plain.slice(0, -1) : plain;
  return splitLines(whole.includes('\n') ? whole : whole.replaceAll('\r', '\n'));
}
