import { type Passage, passageOf, slice } from '../diff/lines.ts';
import { locate, type Occurrence, readingsOf } from '../diff/locate.ts';
import type { FileDiff } from '../diff/types.ts';
import type { Finding } from './finding.ts';

/** All that is known of one file: its diff, if it changed, and each version that can be read. */
export interface Source {
  diff?: FileDiff;
  head?: string[];
  base?: string[];
}

export interface Place extends Pick<Finding, 'startLine' | 'line' | 'side' | 'placement'> {
  /** The lines are exactly the quoted ones, so a suggestion can replace them. */
  exact: boolean;
  /** The version of the file that the lines are in. */
  passage: Passage;
}

interface Candidate extends Place {
  whole: boolean;
  changed: boolean;
  distance: number;
}

/** Every place where the quote stands, the likeliest first. `hint` only picks among them. */
export function findPlaces(source: Source, quote: string, hint?: number): Place[] {
  for (const reading of readingsOf(quote)) {
    const found = (['RIGHT', 'LEFT'] as const).flatMap((side) => candidates(source, side, reading, hint));
    if (found.length > 0) return ranked(found);
  }
  return [];
}

/** The whole of one version where it can be read, else what the hunks show of it. */
export function passagesOf({ diff, head, base }: Source, side: Finding['side']): Passage[] {
  const lines = side === 'RIGHT' ? head : base;
  if (lines) return [{ firstLine: 1, lines }];
  return diff?.hunks.map((hunk) => passageOf(hunk, side === 'RIGHT' ? 'new' : 'old')) ?? [];
}

function candidates(source: Source, side: Finding['side'], quote: string, hint?: number): Candidate[] {
  return passagesOf(source, side).flatMap((passage) =>
    locate(quote, passage).flatMap((at) => {
      const range = rangeInDiff(source.diff, side, at);
      // Old code that was not deleted is on the new side too.
      if (side === 'LEFT' && !range) return [];
      const { startLine = at.start, line = at.end, changed = false } = range ?? {};
      return {
        startLine,
        line,
        side,
        placement: range && !source.diff?.opaque ? 'inline' : 'summary',
        exact: at.whole && startLine === at.start && line === at.end,
        passage,
        whole: at.whole,
        changed,
        distance: hint ? Math.max(at.start - hint, hint - at.end, 0) : Number.MAX_SAFE_INTEGER,
      };
    }),
  );
}

/** A comment must stay within one hunk, and on the left within deleted lines. */
function rangeInDiff(diff: FileDiff | undefined, side: Finding['side'], { start, end }: Occurrence) {
  const version = side === 'RIGHT' ? 'new' : 'old';
  const ranges = (diff?.hunks ?? []).flatMap((hunk) => {
    const lines = hunk.lines.filter(
      (each) => (each.kind === 'deleted') === (side === 'LEFT') && each[version] >= start && each[version] <= end,
    );
    const [first, last] = [lines[0], lines.at(-1)];
    const changed = lines.some(({ kind }) => kind !== 'context');
    return first && last ? { startLine: first[version], line: last[version], changed } : [];
  });
  return ranges.find(({ changed }) => changed) ?? ranges[0];
}

function ranked(found: Candidate[]): Candidate[] {
  const added = found.some(({ side, changed, whole }) => side === 'RIGHT' && changed && whole);
  const merits = (each: Candidate) => [
    // An old line number can equal the hint by chance, so it does not outrank an added line.
    each.distance === 0 && !(added && each.side === 'LEFT'),
    each.placement === 'inline' || each.changed,
    each.whole,
    each.side === 'RIGHT',
    each.changed,
  ];
  const score = (each: Candidate) => merits(each).reduce((sum, merit) => sum * 2 + Number(merit), 0);
  return found.sort((a, b) => score(b) - score(a) || a.distance - b.distance);
}

export const codeAt = ({ passage, startLine, line }: Place): string[] => slice(passage, startLine, line).lines;
