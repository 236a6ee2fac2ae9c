import { tokensIn } from '../agent/tokens.ts';
import type { DiffLine, FileDiff, Hunk } from '../core/diff.ts';
import { linesOf } from '../diff/lines.ts';
import { numberLine } from '../diff/number.ts';
import { groupByRisk } from './order.ts';

/** What one conversation reviews. Each file has only the hunks that are this batch's. */
export interface Batch {
  files: FileDiff[];
  /** The tokens that the diff and the code shown around it may take. */
  room: number;
}

/** Splitting less than this saves nothing beside the prompt's fixed part. */
const SMALLEST = 400;
const FILE_OVERHEAD = 25;

/** Packs the files into batches, riskiest first. Related files stay together where they fit in one. */
export function packBatches(files: FileDiff[], room: number): Batch[] {
  const units = groupByRisk(files).flatMap((group) =>
    sum(group, sizeOfFile) <= room ? [group] : group.flatMap((file) => splitFile(file, room).map((part) => [part])),
  );
  return pack(units, room, (unit) => sum(unit, sizeOfFile)).map((packed) => ({ files: packed.flat(), room }));
}

/** Smaller batches for one that the model refused as too long; none if it cannot shrink. */
export function splitBatch({ files, room }: Batch): Batch[] {
  const size = sum(files, sizeOfFile);
  const half = Math.ceil(files.length / 2);
  const halves = [files.slice(0, half), files.slice(half)];
  if (files.length > 1) return halves.map((part) => ({ files: part, room: room / 2 }));
  const parts = size > SMALLEST ? packBatches(files, size * 0.6) : [];
  if (parts.length > 1) return parts;
  return room > 0 ? [{ files, room: 0 }] : [];
}

export const sizeOfBatch = ({ files }: Batch): number => sum(files, sizeOfFile);

export const isTiny = (batch: Batch): boolean => sizeOfBatch(batch) <= SMALLEST;

function splitFile(file: FileDiff, room: number): FileDiff[] {
  const left = room - sizeOfFile({ ...file, hunks: [] });
  const hunks = file.hunks.flatMap((hunk) =>
    pack(hunk.lines, left - sizeOfHunk({ ...hunk, lines: [] }), sizeOfLine).map((lines) => ({ ...hunk, lines })),
  );
  return pack(hunks, left, sizeOfHunk)
    .filter((part) => linesOf(part).some(({ kind }) => kind !== 'context'))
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
const sizeOfLine = (line: DiffLine): number => tokensIn(numberLine(line));
const sizeOfHunk = ({ heading, lines }: Hunk): number => tokensIn(`@@ ${heading}`) + sum(lines, sizeOfLine);
const sizeOfFile = ({ path, hunks }: FileDiff): number => FILE_OVERHEAD + tokensIn(path) + sum(hunks, sizeOfHunk);
