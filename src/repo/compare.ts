import { isUtf8 } from 'node:buffer';
import type { FileDiff } from '../core/diff.ts';
import { ServiceError } from '../core/errors.ts';
import { checkDiffLines, LIMITS, tooLarge } from '../core/limits.ts';
import type { FileContent } from '../core/snapshot.ts';
import { parseHunks } from '../diff/parse.ts';
import { unquotePath } from '../diff/paths.ts';
import { compareTexts } from '../diff/texts.ts';
import { decodeText, splitLines } from '../util/decode.ts';
import type { Blobs } from './blobs.ts';
import { errorLine, type Git } from './git.ts';

interface ListedFile {
  file: FileDiff;
  /** Blob ids; absent on the side where the file does not exist. */
  before?: string;
  after?: string;
  /** Git prints a change of type as a deletion and an addition. */
  patches: 1 | 2;
}

const DIFF = ['diff-tree', '-r', '--raw', '--no-abbrev', '--ignore-submodules=none', '--no-ext-diff', '--no-textconv'];
const PATCH = ['--patch', '--find-renames', '-l2000', '--unified=3', '--indent-heuristic', '--no-color'];
/** Attributes can make git call a text file binary, or a binary file text. */
const MAYBE_BINARY = /\nBinary files |\0/;
const STATUS: Record<string, FileDiff['status']> = { A: 'added', D: 'deleted', R: 'renamed' };
const SPECIAL_MODES: Record<string, FileDiff['content']> = { 120000: 'symlink', 160000: 'submodule' };
const PROBLEMS = { missing: 'unreadable', withheld: 'unreadable', binary: 'binary', oversized: 'oversized' } as const;

/** The change from one tree to another. Names come from git's raw listing; patch headers are never trusted for them. */
export async function compareTrees(git: Git, blobs: Blobs, from: string, to: string): Promise<FileDiff[]> {
  // Git calls a file past this size binary without reading it.
  const threshold = ['-c', `core.bigFileThreshold=${LIMITS.fileBytes}`];
  const result = await git.run([...threshold, ...DIFF, ...PATCH, from, to], { maxBytes: LIMITS.diffBytes });
  if (result.stopped) throw tooLarge('diffBytes');
  checkDiffLines(result.stdout);

  // One missing object stops git's whole patch. The listing needs no blobs, so the other files can still be compared.
  const listing = result.code === 0 ? result : await git.run([...DIFF, '--find-renames=100%', from, to]);
  if (listing.code !== 0) throw new ServiceError(`git could not compare the commits: ${errorLine(listing)}`);

  // Each file may have an encoding of its own, so the patches are split before they are decoded.
  const [raw = '', ...patches] = listing.stdout.toString('latin1').split(/(?:^|\n)diff --git /);
  const entries = splitLines(raw).filter(Boolean).map(parseListedFile);
  if (entries.length > LIMITS.changedFiles) throw tooLarge('changedFiles');

  return Promise.all(
    entries.map((entry) => {
      const patch = patches.splice(0, entry.patches).at(-1);
      if (entry.file.content !== 'text') return entry.file;
      if (patch === undefined || entry.patches === 2 || MAYBE_BINARY.test(patch)) return compareBlobs(blobs, entry);
      return decodePatch(blobs, entry, Buffer.from(`${patch}\n`, 'latin1'));
    }),
  );
}

/** The whole file shows its encoding better than the few lines of a patch. */
async function decodePatch(blobs: Blobs, { file, before, after }: ListedFile, patch: Buffer): Promise<FileDiff> {
  if (isUtf8(patch)) return { ...file, hunks: parseHunks(splitLines(patch.toString())) };
  const [current, old] = await Promise.all([after, before].map((id) => id && blobs.guessedEncoding(id)));
  const hunks = parseHunks(splitLines(decodeText(patch, current ?? old)));
  return { ...file, hunks, ...(current && { encoding: current }) };
}

function parseListedFile(line: string): ListedFile {
  const [facts = '', first = '', second = first] = line.split('\t');
  const [from = '', to = '', before = '', after = '', [letter = ''] = ''] = facts.slice(1).split(' ');
  const exists = (id: string) => /[^0]/.test(id);
  const file: FileDiff = {
    path: unquotePath(second),
    oldPath: unquotePath(first),
    status: STATUS[letter] ?? 'modified',
    content: SPECIAL_MODES[exists(to) ? to : from] ?? 'text',
    mode: exists(from) && exists(to) && from !== to ? { from, to } : undefined,
    hunks: [],
  };
  const blob = (id: string, mode: string) => (exists(id) && !SPECIAL_MODES[mode] ? id : undefined);
  return { file, before: blob(before, from), after: blob(after, to), patches: letter === 'T' ? 2 : 1 };
}

/** For what git would not compare: UTF-16, or text that an attribute marks as binary. The content shows whether it is text. */
async function compareBlobs(blobs: Blobs, { file, before, after }: ListedFile): Promise<FileDiff> {
  const read = (id?: string): Promise<FileContent> | FileContent => (id ? blobs.read(id) : { text: '' });
  const [old, current] = await Promise.all([read(before), read(after)]);
  const deciding = after ? current : old;
  if (deciding.text === undefined) return { ...file, content: PROBLEMS[deciding.problem] };
  if (old.text === undefined && old.problem === 'missing') return { ...file, content: 'unreadable' };

  const hunks = await compareTexts(old.text ?? '', current.text ?? '');
  const opaque = [old, current].some((side) => side.text === undefined || side.utf16);
  const encoding = after && deciding.guessedEncoding;
  return hunks ? { ...file, hunks, opaque, ...(encoding && { encoding }) } : { ...file, content: 'oversized' };
}
