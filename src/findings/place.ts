import type { FileDiff, Hunk } from '../core/diff.ts';
import type { Finding } from '../core/finding.ts';
import { linesOf, type Passage, passageOf, slice } from '../diff/lines.ts';
import { locate, type Occurrence, readingsOf } from '../diff/locate.ts';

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

/** Of two places, the one with the higher score is likelier, and then the one nearer to the line that was named. */
type RankedPlace = Place & { score: number; distance: number };

interface Candidate extends Place {
  whole: boolean;
  changed: boolean;
  distance: number;
}

/** By number, the lines of one side that can take a comment. */
type CommentableLines = Map<number, { hunk: Hunk; changed: boolean }>;

/** Every place where the quote stands, the likeliest first. `hint` only picks among them. */
export function findPlaces(source: Source, quote: string, hint?: number): RankedPlace[] {
  for (const reading of readingsOf(quote, linesOf(source.diff?.hunks ?? []))) {
    const found = (['RIGHT', 'LEFT'] as const).flatMap((side) => candidates(source, side, reading, hint));
    if (found.length > 0) return ranked(found);
  }
  return [];
}

/** The likeliest of the places, and those that are just as likely. */
export function equallyLikely(places: RankedPlace[]): Place[] {
  const best = places.filter(({ score, distance }) => score === places[0]?.score && distance === places[0].distance);
  return best.filter(({ line }, index) => line !== best[index - 1]?.line);
}

/** The whole of one version where it can be read, else what the hunks show of it. */
export function passagesOf({ diff, head, base }: Source, side: Finding['side']): Passage[] {
  const lines = side === 'RIGHT' ? head : base;
  if (lines) return [{ firstLine: 1, lines }];
  return diff?.hunks.map((hunk) => passageOf(hunk, side === 'RIGHT' ? 'new' : 'old')) ?? [];
}

function candidates(source: Source, side: Finding['side'], quote: string, hint?: number): Candidate[] {
  const shown = shownLines(source.diff, side);
  return passagesOf(source, side).flatMap((passage) =>
    locate(quote, passage).flatMap((at) => {
      const range = rangeInDiff(shown, at);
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

/** On the left, only deleted lines can. */
function shownLines(diff: FileDiff | undefined, side: Finding['side']): CommentableLines {
  const shown: CommentableLines = new Map();
  for (const hunk of diff?.hunks ?? []) {
    for (const line of hunk.lines.filter(({ kind }) => (kind === 'deleted') === (side === 'LEFT'))) {
      shown.set(side === 'LEFT' ? line.old : line.new, { hunk, changed: line.kind !== 'context' });
    }
  }
  return shown;
}

/** A comment must stay within one hunk: the first in which a quoted line changed, if there is one. */
function rangeInDiff(shown: CommentableLines, { start, end }: Occurrence) {
  const numbers = Array.from({ length: end - start + 1 }, (_, index) => start + index);
  const lines = numbers.flatMap((number) => shown.get(number) ?? []);
  const anchor = lines.find(({ changed }) => changed) ?? lines[0];
  const inHunk = numbers.filter((number) => shown.get(number)?.hunk === anchor?.hunk);
  return anchor && { startLine: inHunk[0], line: inHunk.at(-1), changed: anchor.changed };
}

function ranked(found: Candidate[]): RankedPlace[] {
  const added = found.some(({ side, changed, whole }) => side === 'RIGHT' && changed && whole);
  const criteria = (each: Candidate) => [
    // An old line number can equal the hint by chance, so it does not outrank an added line.
    each.distance === 0 && !(added && each.side === 'LEFT'),
    each.placement === 'inline' || each.changed,
    each.whole,
    each.side === 'RIGHT',
    each.changed,
  ];
  const score = (each: Candidate) => criteria(each).reduce((sum, met) => sum * 2 + Number(met), 0);
  const scored = found.map((place) => ({ ...place, score: score(place) }));
  return scored.sort((a, b) => b.score - a.score || a.distance - b.distance);
}

export const codeAt = ({ passage, startLine, line }: Place): string[] => slice(passage, startLine, line).lines;
