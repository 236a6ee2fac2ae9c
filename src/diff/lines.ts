import type { DiffLine, FileDiff, Hunk } from '../core/diff.ts';

export const linesOf = (hunks: Hunk[]): DiffLine[] => hunks.flatMap(({ lines }) => lines);

export const changedLines = ({ hunks }: FileDiff): DiffLine[] =>
  linesOf(hunks).filter(({ kind }) => kind !== 'context');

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
