import { INCOMPLETE, INCOMPLETE_EARLIER, OUTDATED } from '../core/coverage.ts';
import type { DiffLine, FileDiff, Hunk } from '../core/diff.ts';
import type { Coverage } from '../core/forge.ts';
import { digest } from '../util/digest.ts';

/** A run of changed lines. */
interface Edit {
  digest: string;
  hunk: Hunk;
  lines: DiffLine[];
}

/** One file's edits, and which of them still need a review. */
export interface FileCoverage {
  file: FileDiff;
  edits: Edit[];
  unreviewed: Edit[];
}

const PATH_KEY_LENGTH = 6;

/** `readers` are the prefixes of those whose reviews count. */
export function coverageOf(file: FileDiff, stored: Coverage, readers: string[]): FileCoverage {
  const edits = editsOf(file);
  const lists = readers.map((reader) => stored[reader + pathKey(file)] ?? []);
  if (lists.some(([whole]) => whole === wholeDigest(edits))) return { file, edits, unreviewed: [] };
  const known = new Set(lists.flatMap((list) => list.slice(1)));
  const fresh = edits.filter((edit) => !known.has(edit.digest));
  // Nothing new in a patch that differs means that an edit was taken back, which can break the rest.
  return { file, edits, unreviewed: fresh.length > 0 ? fresh : edits };
}

export const unreviewedHunks = ({ unreviewed }: FileCoverage): Hunk[] => [
  ...new Set(unreviewed.map(({ hunk }) => hunk)),
];

/** What to store once the reader with this prefix has read the `reviewed` lines. Whatever failed is left for the next run. */
export function coverageAfter(
  files: FileCoverage[],
  reviewed: ReadonlySet<DiffLine>,
  reader: string,
  stored: Coverage,
): Coverage {
  const own = files.map(({ file, edits, unreviewed }) => {
    const left = new Set(unreviewed.filter(({ lines }) => !lines.every((line) => reviewed.has(line))));
    const done = edits.filter((edit) => !left.has(edit)).map((edit) => edit.digest);
    return [reader + pathKey(file), [left.size === 0 ? wholeDigest(edits) : INCOMPLETE, ...done]];
  });
  const editsByPath = new Map(files.map(({ file, edits }) => [pathKey(file), edits]));
  const others = Object.entries(stored).flatMap(([key, list]) => {
    const edits = editsByPath.get(splitKey(key).path);
    return edits ? [[key, carriedOver(list, edits)]] : [];
  });
  return Object.fromEntries([...others, ...own]);
}

/** An edit that has left the patch is forgotten. Its findings may be closed now, so it must be read again if it returns. */
function carriedOver(list: string[], edits: Edit[]): string[] {
  const [whole, ...done] = list;
  if (isSamePatch(list, edits)) return [whole || INCOMPLETE_EARLIER + wholeDigest(edits), ...done];
  const current = new Set(edits.map((edit) => edit.digest));
  return [OUTDATED, ...done.filter((each) => current.has(each))];
}

/** Whether the change differs from the one that these readers last saw; or, if they saw none, from what any reader saw. */
export function isNewVersion(files: FileCoverage[], stored: Coverage, readers: string[]): boolean {
  const all = Object.keys(stored).map(splitKey);
  const own = all.filter(({ prefix }) => readers.includes(prefix));
  const keys = own.length > 0 ? own : all;
  const wasRead = (prefix: string) =>
    keys.filter((key) => key.prefix === prefix).length === files.length &&
    files.every(({ file, edits }) => isSamePatch(stored[prefix + pathKey(file)] ?? [], edits));
  return ![...new Set(keys.map(({ prefix }) => prefix))].some(wasRead);
}

function isSamePatch([whole, ...done]: string[], edits: Edit[]): boolean {
  if (whole !== INCOMPLETE) return ['', INCOMPLETE_EARLIER].some((mark) => whole === mark + wholeDigest(edits));
  // An edit that is not yet reviewed is no sign of a push.
  return done.every((each) => edits.some(({ digest }) => digest === each));
}

/** A key is a reader's prefix, then a digest of the path. The first release stored no prefix. */
export const splitKey = (key: string) => ({
  prefix: key.slice(0, -PATH_KEY_LENGTH),
  path: key.slice(-PATH_KEY_LENGTH),
});

/**
 * An edit is known by its text and one line on each side. Git calls it a conflict when the base touches those lines, so
 * a clean rebase keeps every digest, while moving an edit changes its own.
 */
function editsOf({ hunks }: FileDiff): Edit[] {
  const copies = new Map<string, number>();
  return hunks.flatMap((hunk) => {
    const shape = hunk.lines.map(({ kind }) => (kind === 'context' ? ' ' : 'x')).join('');
    return [...shape.matchAll(/x+/g)].map(({ 0: run, index }) => {
      const around = hunk.lines.slice(Math.max(0, index - 1), index + run.length + 1);
      const text = around.map((line) => line.kind[0] + line.text).join('\n');
      copies.set(text, (copies.get(text) ?? 0) + 1);
      return {
        digest: digest(`${copies.get(text)}\n${text}`, 8),
        hunk,
        lines: hunk.lines.slice(index, index + run.length),
      };
    });
  });
}

const pathKey = ({ path }: FileDiff): string => digest(path, PATH_KEY_LENGTH);
const wholeDigest = (edits: Edit[]): string => digest(edits.map((edit) => edit.digest).join(), 8);
