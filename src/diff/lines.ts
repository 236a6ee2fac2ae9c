import type { DiffLine, FileDiff, Hunk } from '../core/diff.ts';

/** A loop, because `flatMap` is many times slower and this runs over the whole diff again and again. */
export function linesOf(hunks: Hunk[]): DiffLine[] {
  const all: DiffLine[] = [];
  for (const { lines } of hunks) for (const line of lines) all.push(line);
  return all;
}

export const changedLines = ({ hunks }: FileDiff): DiffLine[] => linesOf(hunks).filter(isEdit);

export const isEdit = (line: DiffLine): boolean => line.kind !== 'context';

/** A stretch of one version of a file. */
export interface Passage {
  firstLine: number;
  lines: string[];
}

/** What a hunk shows of the old or the new version. */
export function passageOf({ lines }: Hunk, version: 'old' | 'new'): Passage {
  const absent = version === 'old' ? 'added' : 'deleted';
  return {
    firstLine: lines[0]?.[version] ?? 1,
    lines: lines.filter(({ kind }) => kind !== absent).map(({ text }) => text),
  };
}

/** The lines from `start` to `end`, as far as the passage has them. */
export function slice({ firstLine, lines }: Passage, start: number, end: number): Passage {
  const from = Math.max(start, firstLine);
  return { firstLine: from, lines: lines.slice(from - firstLine, Math.max(0, end - firstLine + 1)) };
}
