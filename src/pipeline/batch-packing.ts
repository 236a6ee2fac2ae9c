import type { DiffLine, FileDiff, Hunk } from '../core/diff.ts';
import { type Abridgement, forPart, isDiffLine, type ShownLine } from '../diff/abridge.ts';
import { isEdit, linesOf } from '../diff/lines.ts';
import { numberLine } from '../diff/number.ts';
import { tokensIn } from '../models/tokens.ts';

/** What one conversation reviews. Each file has only the hunks that are this batch's. */
export interface Batch {
  files: FileDiff[];
  /** The tokens that the diff and the code shown around it may take. */
  room: number;
  /** How moved code and deleted files are shown. Without it, every line is. */
  abridgement?: Abridgement;
}

const FILE_OVERHEAD = 25;
const REMARK_TOKENS = 40;

/** A batch without room is a last try, in which a file stands alone: it may be another's code that a filter stops. */
export const isIsolated = ({ room }: Batch): boolean => room === 0;

/** The batch with an abridgement that relies on no other batch. */
export const selfContained = (batch: Batch): Batch => ({
  ...batch,
  abridgement: batch.abridgement && forPart(batch.abridgement, batch.files, isIsolated(batch)),
});

/** The tokens that the files take as they are shown. */
export const sizeOfBatch = ({ files, abridgement }: Omit<Batch, 'room'>): number =>
  sum(files, ({ path, hunks }) => FILE_OVERHEAD + tokensIn(path) + sum(hunks, (hunk) => sizeOfHunk(hunk, abridgement)));

/** Packs the groups in their order. One that is too large is split by files, then by hunks, then by lines. */
export function packGroups(groups: FileDiff[][], room: number, abridgement?: Abridgement): Batch[] {
  const sizeOf = (files: FileDiff[]) => sizeOfBatch({ files, abridgement });
  const units = groups.flatMap((group) =>
    sizeOf(group) <= room ? [group] : group.flatMap((file) => splitFile(file, room, abridgement).map((part) => [part])),
  );
  return pack(units, room, sizeOf).map((packed) => ({ files: packed.flat(), room, abridgement }));
}

function splitFile(file: FileDiff, room: number, abridgement?: Abridgement): FileDiff[] {
  const left = room - sizeOfBatch({ files: [{ ...file, hunks: [] }] });
  const hunks = file.hunks.flatMap((hunk) => {
    const forLines = left - sizeOfHunk({ ...hunk, lines: [] });
    return pack(hunk.lines, forLines, (line) => sizeOfLine(line, abridgement)).map((lines) => ({ ...hunk, lines }));
  });
  return pack(hunks, left, (hunk) => sizeOfHunk(hunk, abridgement))
    .filter((part) => linesOf(part).some(isEdit))
    .map((part) => ({ ...file, hunks: part }));
}

/** Consecutive items in bins of at most `room`. An item that is larger gets a bin to itself. */
function pack<T>(items: T[], room: number, sizeOf: (item: T) => number): T[][] {
  const bins: T[][] = [];
  let used = Infinity;
  for (const item of items) {
    const size = sizeOf(item);
    if (used + size > room) {
      bins.push([]);
      used = 0;
    }
    bins.at(-1)?.push(item);
    used += size;
  }
  return bins;
}

const sum = <T>(items: T[], sizeOf: (item: T) => number): number =>
  items.reduce((total, item) => total + sizeOf(item), 0);

const sizeOfShown = (shown: ShownLine): number => (isDiffLine(shown) ? tokensIn(numberLine(shown)) : REMARK_TOKENS);

function sizeOfLine(line: DiffLine, abridgement?: Abridgement): number {
  const shown = abridgement?.shown.get(line);
  return shown ? sum(shown, sizeOfShown) : sizeOfShown(line);
}

/** Planning asks for the size of each hunk several times. */
const knownSizes = new WeakMap<Hunk, { abridgement?: Abridgement; size: number }>();

function sizeOfHunk(hunk: Hunk, abridgement?: Abridgement): number {
  const known = knownSizes.get(hunk);
  if (known && known.abridgement === abridgement) return known.size;
  const size = tokensIn(`@@ ${hunk.heading}`) + sum(hunk.lines, (line) => sizeOfLine(line, abridgement));
  knownSizes.set(hunk, { abridgement, size });
  return size;
}
