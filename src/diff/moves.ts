import type { DiffLine, FileDiff } from '../core/diff.ts';
import { locate, readingsOf } from './locate.ts';

/** Code that the change deletes in one place and adds in another, perhaps with edits. */
export interface Move {
  from: LineRange;
  to: LineRange;
  /** How many characters deeper it is now indented. */
  indent: number;
  /** The code stands where it stood, and was only indented differently. */
  inPlace: boolean;
  /** Every line at the new place, in order. */
  lines: MovedLine[];
}

export interface LineRange {
  path: string;
  startLine: number;
  endLine: number;
}

export interface MovedLine {
  line: DiffLine;
  /** The same line at the old place. An edited or new line has none. */
  original?: DiffLine;
  /** The old lines before it that the new place lacks. */
  dropped: DiffLine[];
}

/** One version of a hunk. It has the context too, because git takes a blank line or a brace of moved code for context. */
interface Side {
  path: string;
  lines: DiffLine[];
  texts: string[];
}

interface Position {
  side: Side;
  at: number;
}

interface MoveSearch {
  /** The lines that are already part of a move. */
  taken: Set<DiffLine>;
  comparisonsLeft: number;
}

/** Indexes of an old and a new line. */
type Pair = [old: number, new: number];

/** Fewer distinctive lines than this can be equal by chance, and cost little to show twice. */
const LEAST_LINES = 5;
/** The most lines in a row that can differ within one move. */
const LONGEST_GAP = 12;
const MOST_CANDIDATES = 8;
/** Very repetitive text would take quadratic time. Past this, the rest is shown as a plain diff. */
const MOST_COMPARISONS = 3_000_000;

/** The moves within and between the files. A deleted line moves to one place at most, so a copy counts as new code. */
export function findMoves(files: FileDiff[]): Move[] {
  const origins = indexOrigins(files);
  const taken = new Set<DiffLine>();
  const moves: Move[] = [];
  const search = { taken, comparisonsLeft: MOST_COMPARISONS };
  for (const side of origins.size > 0 ? sidesOf(files, 'added') : []) {
    for (const [at, line] of side.lines.entries()) {
      if (search.comparisonsLeft < 0) return moves;
      if (line.kind !== 'added' || taken.has(line)) continue;
      const candidates = origins.get(keyAt(side, at)) ?? [];
      while (candidates[0] && taken.has(lineAt(candidates[0]))) candidates.shift();
      const [best] = candidates
        .slice(0, MOST_CANDIDATES)
        .flatMap((origin) => follow(origin, { side, at }, search) ?? [])
        .sort((a, b) => weightOf(b) - weightOf(a));
      if (!best || weightOf(best) < LEAST_LINES) continue;
      for (const { line, original } of best.lines) if (original) taken.add(line).add(original);
      moves.push(best);
    }
  }
  return moves;
}

/**
 * The old path of a quoted line that code lost when it moved to `path`. The model sees such a line at the new place,
 * but a forge has it only in the file that it was deleted from.
 */
export function originOfDroppedLine(files: FileDiff[], path: string, quote: string): string | undefined {
  const readings = readingsOf(quote, []);
  const drops = ({ dropped }: MovedLine) =>
    readings.some((reading) => locate(reading, { firstLine: 1, lines: dropped.map(({ text }) => text) }).length > 0);
  return findMoves(files).find(({ to, lines }) => to.path === path && lines.some(drops))?.from.path;
}

function sidesOf(files: FileDiff[], kind: 'added' | 'deleted'): Side[] {
  return files.flatMap(({ path, oldPath, hunks }) =>
    hunks
      .filter(({ lines }) => lines.filter((line) => line.kind === kind).length >= LEAST_LINES)
      .map((hunk) => {
        const lines = hunk.lines.filter((line) => line.kind === kind || line.kind === 'context');
        return { path: kind === 'added' ? path : oldPath, lines, texts: lines.map(({ text }) => text.trim()) };
      }),
  );
}

/** Where a move could start: each distinctive deleted line, by its text and the next line's. */
function indexOrigins(files: FileDiff[]): Map<string, Position[]> {
  const origins = new Map<string, Position[]>();
  for (const side of sidesOf(files, 'deleted')) {
    for (const [at, line] of side.lines.entries()) {
      if (line.kind !== 'deleted' || !isDistinctive(line)) continue;
      const positions = origins.get(keyAt(side, at)) ?? [];
      positions.push({ side, at });
      origins.set(keyAt(side, at), positions);
    }
  }
  return origins;
}

/** Follows two equal lines in both directions, for as long as the code around them stays alike. */
function follow(from: Position, to: Position, search: MoveSearch): Move | undefined {
  const { taken } = search;
  const [before, after] = [from.side, to.side];
  const indent = indentOf(lineAt(to)) - indentOf(lineAt(from));
  const linesAt = ([old, now]: Pair): [DiffLine, DiffLine] | undefined => {
    const [a, b] = [before.lines[old], after.lines[now]];
    return a && b && !taken.has(a) && !taken.has(b) ? [a, b] : undefined;
  };
  const isEqual = (pair: Pair) => {
    const lines = before.texts[pair[0]] === after.texts[pair[1]] && linesAt(pair);
    return lines && (!after.texts[pair[1]] || isShifted(...lines, indent));
  };
  const isEdited = (pair: Pair) => {
    const lines = linesAt(pair);
    return lines?.[0].kind === 'deleted' && lines[1].kind === 'added' && areAlike(...lines);
  };
  const resumes = ([old, now]: Pair) =>
    isEqual([old, now]) && isEqual([old + 1, now + 1]) && hasMoved(lineAt({ side: after, at: now }), before.lines[old]);
  const next = ([old, now]: Pair): Pair | undefined => {
    const following: Pair = [old + 1, now + 1];
    if (--search.comparisonsLeft < 0) return undefined;
    if (isEqual(following)) return following;
    search.comparisonsLeft -= GAPS.length;
    const gap = GAPS.find(([a, b]) => resumes([following[0] + a, following[1] + b]));
    if (gap) return [following[0] + gap[0], following[1] + gap[1]];
    return isEdited(following) ? following : undefined;
  };

  let start: Pair = [from.at, to.at];
  if (!isEqual(start)) return undefined;
  for (let back = 1; back <= LONGEST_GAP; back++) {
    const pair: Pair = [from.at - back, to.at - back];
    if (!isEqual(pair) && !isEdited(pair)) break;
    start = pair;
  }

  const pairs: Pair[] = [];
  for (let pair: Pair | undefined = start; pair; ) {
    pairs.push(pair);
    pair = pair[1] < to.at ? [pair[0] + 1, pair[1] + 1] : next(pair);
  }
  const isChange = (pair: Pair) => linesAt(pair)?.every(({ kind }) => kind !== 'context');
  return describe(before, after, pairs.slice(pairs.findIndex(isChange), pairs.findLastIndex(isChange) + 1), {
    indent,
    isEqual,
  });
}

function describe(
  before: Side,
  after: Side,
  pairs: Pair[],
  { indent, isEqual }: { indent: number; isEqual: (pair: Pair) => unknown },
): Move | undefined {
  const [first, last] = [pairs[0], pairs.at(-1)];
  if (!first || !last) return undefined;
  const oldLines = before.lines.slice(first[0], last[0] + 1);
  const newLines = after.lines.slice(first[1], last[1] + 1);

  const lines: MovedLine[] = newLines.map((line) => ({ line, dropped: [] }));
  let [old, now] = first;
  const ends: Pair[] = [...pairs.filter(isEqual), [last[0] + 1, last[1] + 1]];
  for (const pair of ends) {
    // What an edit drops stands before what it adds, as in any diff.
    const [edited, equal] = [lines[now - first[1]], lines[pair[1] - first[1]]];
    if (edited) edited.dropped = before.lines.slice(old, pair[0]);
    if (equal) equal.original = before.lines[pair[0]];
    [old, now] = [pair[0] + 1, pair[1] + 1];
  }

  const [from, to] = [rangeOf(before.path, oldLines, 'old'), rangeOf(after.path, newLines, 'new')];
  // A deleted line has the new number of the line that follows it.
  const was = rangeOf(before.path, oldLines, 'new');
  const isNear = from.path === to.path && was.startLine <= to.endLine + 3 && to.startLine <= was.endLine + 3;
  const followed = before.texts.slice(last[0] + 1, last[0] + 1 + LONGEST_GAP);
  return { from, to, indent, inPlace: isNear && !passesCode(was, to, after, followed), lines };
}

/** Whether a block changed its order with other code. `followed` are the lines that came after it at the old place. */
function passesCode(was: LineRange, to: LineRange, { lines }: Side, followed: string[]): boolean {
  const [first, end] = was.startLine < to.startLine ? [was.startLine, to.startLine] : [to.endLine + 1, was.startLine];
  const offset = lines[0]?.new ?? 0;
  const between = lines
    .slice(Math.max(0, first - offset), Math.max(0, end - offset))
    .filter(({ text }) => /\w/.test(text));
  return between.some(({ kind, text }) => kind === 'context' || followed.includes(text.trim()));
}

/** How many old and new lines an edit may span, the smallest first. */
const GAPS = Array.from({ length: (LONGEST_GAP + 1) ** 2 }, (_, index): Pair => {
  return [index % (LONGEST_GAP + 1), Math.floor(index / (LONGEST_GAP + 1))];
}).sort((a, b) => a[0] + a[1] - (b[0] + b[1]));

/** White space can carry meaning, so a line has changed unless it only shifts by the same amount as its block. */
const isShifted = (old: DiffLine, now: DiffLine, indent: number): boolean =>
  indent >= 0 ? now.text.slice(indent) === old.text : old.text.slice(-indent) === now.text;

function areAlike(a: DiffLine, b: DiffLine): boolean {
  const [before, after] = [new Set(a.text.match(/\w+/g)), new Set(b.text.match(/\w+/g))];
  const shared = [...before].filter((word) => after.has(word)).length;
  return shared > 0 && shared * 2 >= Math.max(before.size, after.size);
}

const rangeOf = (path: string, lines: DiffLine[], version: 'old' | 'new'): LineRange => ({
  path,
  startLine: lines[0]?.[version] ?? 0,
  endLine: lines.at(-1)?.[version] ?? 0,
});

const hasMoved = (line: DiffLine, original?: DiffLine) =>
  line.kind === 'added' && original?.kind === 'deleted' && isDistinctive(line);

const weightOf = ({ lines }: Move) => lines.filter(({ line, original }) => hasMoved(line, original)).length;
const isDistinctive = ({ text }: DiffLine) => /\w{3}/.test(text) && text.trim().length > 6;
const indentOf = ({ text }: DiffLine) => text.search(/\S/);
const keyAt = ({ texts }: Side, at: number) => `${texts[at]}\n${texts[at + 1]}`;
const lineAt = ({ side, at }: Position) => side.lines[at] as DiffLine;
