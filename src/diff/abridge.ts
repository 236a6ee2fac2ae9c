import type { DiffLine, FileDiff, Hunk } from '../core/diff.ts';
import { linesOf } from './lines.ts';
import type { Move, MovedLine } from './moves.ts';

/** Stands in the diff for lines that are not shown, or says where lines came from. */
export type Remark =
  | { kind: 'moved-out' | 'moved-in'; move: Move }
  | { kind: 'moved-unchanged'; startLine: number; endLine: number }
  | { kind: 'deleted-file'; total: number };

export type ShownLine = DiffLine | Remark;

export interface Abridgement {
  /** What is shown in place of a line of the diff. A line that is not listed is shown as it is. */
  shown: ReadonlyMap<DiffLine, ShownLine[]>;
  moves: Move[];
}

/** The unchanged lines that stay beside each edit in moved code, and at its ends. */
const CONTEXT = { moved: 3, inPlace: 20 };
const LEAST_HIDDEN = 4;
/** An outline of a file this short would save nothing. */
const SHORT_FILE = 12;

/**
 * Shows moved code once, at its new place, as a diff against the old. Of a deleted file it shows the lines that
 * `outlineOf` picks.
 */
export function abridge(files: FileDiff[], moves: Move[], outlineOf: (file: FileDiff) => DiffLine[]): Abridgement {
  const shown = new Map<DiffLine, ShownLine[]>();
  const deleted = files.filter(({ status, hunks }) => status === 'deleted' && linesOf(hunks).length > SHORT_FILE);
  for (const file of deleted) {
    const outline = new Set(outlineOf(file));
    for (const line of linesOf(file.hunks)) if (!outline.has(line)) shown.set(line, []);
  }

  const destinations = destinationsOf(moves);
  for (const [line] of destinations) if (line.kind === 'deleted') shown.set(line, []);
  const announced = new Set<Move>();
  for (const line of moves.length > 0 ? linesOf(files.flatMap(({ hunks }) => hunks)) : []) {
    const move = line.kind === 'deleted' && destinations.get(line);
    if (!move || move.inPlace || announced.has(move)) continue;
    announced.add(move);
    shown.set(line, [{ kind: 'moved-out', move }]);
  }
  for (const move of moves) showAtDestination(move, destinations, shown);

  for (const lines of deleted.map(({ hunks }) => linesOf(hunks))) {
    const [first] = lines;
    if (first) shown.set(first, [{ kind: 'deleted-file', total: lines.length }, ...(shown.get(first) ?? [first])]);
  }
  return { shown, moves };
}

/**
 * The abridgement for a part of the change. A line that moved code lost is also shown at its old place if the new place
 * is in another part, which may fail or may have been reviewed before. An `isolated` part shows no line of another file.
 */
export function forPart(abridgement: Abridgement, files: FileDiff[], isolated: boolean): Abridgement {
  const { moves } = abridgement;
  if (moves.length === 0) return abridgement;
  const shown = new Map(abridgement.shown);
  const inPart = new Set(linesOf(files.flatMap(({ hunks }) => hunks)));
  const kept = new Set(moves.flatMap(({ lines }) => lines.map(({ original }) => original)));
  const withoutDeleted = (line: DiffLine) => shown.get(line)?.filter(({ kind }) => kind !== 'deleted') ?? [];

  for (const { from, lines } of moves) {
    const hidesOrigin = isolated && !files.some(({ oldPath }) => oldPath === from.path);
    for (const { line, dropped } of lines.filter((each) => each.dropped.length > 0)) {
      if (hidesOrigin) shown.set(line, withoutDeleted(line));
      if (inPart.has(line)) continue;
      const lost = dropped.filter((each) => each.kind === 'deleted' && !kept.has(each));
      for (const each of lost) shown.set(each, [...withoutDeleted(each), each]);
    }
  }
  return { shown, moves };
}

export const shownLines = ({ lines }: Hunk, abridgement?: Abridgement): ShownLine[] =>
  abridgement?.shown.size ? lines.flatMap((line) => abridgement.shown.get(line) ?? line) : lines;

export const isDiffLine = (shown: ShownLine): shown is DiffLine => 'text' in shown;

/** The move that shows each old line. A line that one move drops may be what another keeps. */
function destinationsOf(moves: Move[]): Map<DiffLine, Move> {
  const pairs = (pick: (moved: MovedLine) => DiffLine | DiffLine[]) =>
    moves.flatMap((move) => move.lines.flatMap(pick).map((line) => [line, move] as const));
  return new Map([...pairs(({ dropped }) => dropped), ...pairs(({ original }) => original ?? [])]);
}

function showAtDestination(move: Move, destinations: Map<DiffLine, Move>, shown: Map<DiffLine, ShownLine[]>): void {
  const here = new Set(move.lines.map(({ line }) => line));
  const hidden = hiddenRuns(move);
  for (const [index, { line, original, dropped }] of move.lines.entries()) {
    // An earlier move may have lines to show here too, if this one starts inside it.
    const before = shown.get(line)?.slice(0, -1) ?? [];
    if (index === 0) before.push({ kind: 'moved-in', move });
    const gone = dropped.filter((each) => !here.has(each));
    const elsewhere = new Set(gone.flatMap((each) => destinations.get(each) ?? []).filter((other) => other !== move));
    for (const other of elsewhere) before.push({ kind: 'moved-out', move: other });
    for (const each of gone) if (destinations.get(each) === move) before.push({ ...each, kind: 'deleted' });

    const run = hidden.get(index);
    const stayed = original !== undefined || (move.inPlace && line.kind === 'context');
    if (!run) shown.set(line, [...before, { ...line, kind: stayed ? 'context' : 'added' }]);
    else shown.set(line, run.startLine === line.new ? [...before, { kind: 'moved-unchanged', ...run }] : before);
  }
}

/** By the index of each line that is far from any edit and from both ends, the run of such lines that it is in. */
function hiddenRuns({ lines, inPlace }: Move): Map<number, { startLine: number; endLine: number }> {
  const context = inPlace ? CONTEXT.inPlace : CONTEXT.moved;
  const firstLine = lines[0]?.line.new ?? 0;
  const shape = lines.map(({ original, dropped }) => (original && dropped.length === 0 ? '=' : 'x')).join('');
  const hidden = new Map<number, { startLine: number; endLine: number }>();
  for (const { 0: run, index } of shape.matchAll(/=+/g)) {
    const [start, end] = [index + context, index + run.length - context];
    if (end - start < LEAST_HIDDEN) continue;
    const range = { startLine: firstLine + start, endLine: firstLine + end - 1 };
    for (let at = start; at < end; at++) hidden.set(at, range);
  }
  return hidden;
}
