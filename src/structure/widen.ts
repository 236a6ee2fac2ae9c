import type { DiffLine, FileDiff, Hunk } from '../core/diff.ts';
import { LIMITS } from '../core/limits.ts';
import { isEdit } from '../diff/lines.ts';
import { splitLines } from '../util/decode.ts';
import { declarations } from './declarations.ts';
import { languageOf } from './languages.ts';
import { isBalanced, plainOutline } from './plain-outline.ts';
import { type Declaration, isCallable } from './types.ts';

/** Showing this many more lines costs less than finding out which of them matter. */
const FEW_LINES = 60;
/** A diff longer than this is a rewrite, and needs no more context. */
const MOST_LINES = 3000;
const SIGNATURE_LINES = 8;

/** One line of the diff as it would be with the whole file for context. */
interface FileLine {
  line: DiffLine;
  shown: boolean;
  /** An edit that belongs to another batch, or a line too long to be worth showing. */
  excluded: boolean;
  heading?: string;
}

/** An edit, as an index into the lines, and the definitions around it, outermost first. */
interface EditPosition {
  at: number;
  around: Declaration[];
}

/**
 * The file's hunks, grown to their enclosing functions by at most `maxExtraLines` lines in all. A signature that the
 * growth cannot reach becomes a hunk of context alone. `all` is every hunk of the file, of which `file` may hold a part.
 */
export async function widenHunks(
  file: FileDiff,
  headText: string,
  maxExtraLines: number,
  all: Hunk[] = file.hunks,
): Promise<Hunk[]> {
  if (file.status === 'added' || file.status === 'deleted' || file.hunks.length === 0) return file.hunks;
  const head = splitLines(headText);
  const lines = maxExtraLines > 0 ? mergeWithFile(head, file.hunks, all) : undefined;
  if (!lines) return file.hunks;

  const hidden = lines.filter((each) => !each.shown);
  if (hidden.length <= Math.min(FEW_LINES, maxExtraLines) && !hidden.some((each) => each.excluded)) show(hidden);
  else if (languageOf(file.path) && lines.length - hidden.length <= MOST_LINES) {
    const definitions = plainOutlineIfReliable(lines, head) ?? (await declarations(file.path, headText));
    grow(lines, definitions, maxExtraLines);
  }
  return toHunks(lines);
}

/** Nothing if the hunks do not fit the text, as when a saved diff is from another version. */
function mergeWithFile(head: string[], own: Hunk[], all: Hunk[]): FileLine[] | undefined {
  const key = (line: DiffLine) => `${line.kind}${line.old},${line.new}`;
  const headings = new Map(own.flatMap(({ heading, lines }) => lines.map((line) => [key(line), heading])));
  const lines: FileLine[] = [];
  const next = { old: 1, new: 1 };
  const add = (line: DiffLine) => {
    const heading = headings.get(key(line));
    const shown = heading !== undefined;
    lines.push({ line, heading, shown, excluded: !shown && (isEdit(line) || line.text.length > LIMITS.lineLength) });
    if (line.kind !== 'added') next.old++;
    if (line.kind !== 'deleted') next.new++;
  };
  const addContextBefore = (end: number) => {
    for (const text of head.slice(next.new - 1, end - 1)) add({ kind: 'context', text, ...next });
  };

  for (const line of all.flatMap((hunk) => hunk.lines)) {
    addContextBefore(line.new);
    const inPlace = line.old === next.old && line.new === next.new;
    if (!inPlace || (line.kind !== 'deleted' && line.text !== head[line.new - 1])) return undefined;
    add(line);
  }
  addContextBefore(head.length + 1);
  return lines.filter((each) => each.shown).length === headings.size ? lines : undefined;
}

/** Loading a grammar can take longer than all the rest of a small review, and tidy code needs none. */
function plainOutlineIfReliable(lines: FileLine[], head: string[]): Declaration[] | undefined {
  const definitions = plainOutline(head);
  const closed = (texts: string[]) => isBalanced(texts.join('\n'));
  const functions = definitions.filter(({ kind }) => isCallable(kind));
  const edits = lines.filter(({ line, shown }) => shown && isEdit(line) && line.text.trim() !== '');
  const enclosing = new Set<Declaration>();
  const holding = definitionFinder(functions);
  for (const { line } of edits) {
    const [outermost] = holding(line.new);
    if (outermost) enclosing.add(outermost);
    else if (/^\s/.test(line.text) || /^\s+\S/.test(head[line.new] ?? '') || !closed([line.text])) return undefined;
  }
  return [...enclosing].every((outermost) => closed(head.slice(outermost.startLine - 1, outermost.endLine)))
    ? definitions
    : undefined;
}

/** Whole functions first, the cheapest first; then those that are too long share what is left. */
function grow(lines: FileLine[], definitions: Declaration[], budget: number): void {
  const indexOfLine = lines.flatMap(({ line }, index) => (line.kind === 'deleted' ? [] : [index]));
  const span = (first: number, last: number) => lines.slice(indexOfLine[first - 1], (indexOfLine[last - 1] ?? -1) + 1);
  const body = (definition: Declaration) => span(definition.startLine, definition.endLine);
  const signature = ({ startLine, bodyLine }: Declaration) =>
    span(Math.max(startLine, bodyLine - SIGNATURE_LINES + 1), bodyLine);

  const groups = [...editsByDefinition(lines, definitions)]
    .map(([definition, edits]) => ({ definition, edits, cost: stillHidden(body(definition)).length }))
    .sort((a, b) => a.cost - b.cost);
  let left = budget;
  for (const [index, { definition, edits }] of groups.entries()) {
    const share = Math.ceil(left / (groups.length - index));
    const whole = body(definition);
    const fits = stillHidden(whole).length <= share && !whole.some((each) => each.excluded);
    const signatures = [...new Set(edits.flatMap((edit) => edit.around))].flatMap(signature);
    const wanted = fits ? whole : [...signatures, ...nearestFirst(lines, edits, new Set(whole))];
    left -= show(stillHidden(wanted).slice(0, share));
  }
}

/** Groups the batch's edits under the outermost function around them or, outside any, the innermost definition. */
function editsByDefinition(lines: FileLine[], definitions: Declaration[]): Map<Declaration, EditPosition[]> {
  const groups = new Map<Declaration, EditPosition[]>();
  const holding = definitionFinder(definitions);
  for (const [at, { line, shown }] of lines.entries()) {
    if (!shown || !isEdit(line)) continue;
    // A deleted line stands before the line whose number it has.
    const first = line.kind === 'deleted' ? line.new - 1 : line.new;
    const around = holding(line.new).filter(({ startLine }) => startLine <= first);
    const inner = around.at(-1);
    const chosen = around.find(({ kind }) => kind === 'function' || kind === 'method') ?? inner;
    // An edit between a class's methods is no reason to show them all.
    if (!chosen || chosen.kind === 'class' || chosen.kind === 'module') continue;
    const edits = groups.get(chosen) ?? [];
    edits.push({ at, around: around.filter((each) => each === chosen || isCallable(each.kind)) });
    groups.set(chosen, edits);
  }
  return groups;
}

/** Gives the definitions that hold a line, outermost first. Lines must be asked for in order, so that one pass does. */
function definitionFinder(definitions: Declaration[]): (line: number) => Declaration[] {
  const ahead = definitions.toSorted((a, b) => a.startLine - b.startLine).reverse();
  let open: Declaration[] = [];
  return (line) => {
    while ((ahead.at(-1)?.startLine ?? Infinity) <= line) open.push(...ahead.splice(-1));
    open = open.filter(({ endLine }) => line <= endLine);
    return open;
  };
}

/** The lines within bounds that can be reached from the edits, nearest first. */
function nearestFirst(lines: FileLine[], edits: EditPosition[], bounds: Set<FileLine>): FileLine[] {
  const queue = new Set(edits.map((edit) => edit.at));
  for (const at of queue) {
    for (const beside of [at - 1, at + 1]) {
      const each = lines[beside];
      if (each && bounds.has(each) && !each.excluded) queue.add(beside);
    }
  }
  return [...queue].flatMap((at) => lines[at] ?? []);
}

function toHunks(lines: FileLine[]): Hunk[] {
  const hunks: Hunk[] = [];
  for (const [index, { line, shown, heading = '' }] of lines.entries()) {
    if (!shown) continue;
    if (lines[index - 1]?.shown) hunks.at(-1)?.lines.push(line);
    else hunks.push({ heading, lines: [line] });
  }
  return hunks;
}

function show(lines: FileLine[]): number {
  for (const each of lines) each.shown = true;
  return lines.length;
}

const stillHidden = (lines: FileLine[]) => [...new Set(lines)].filter((each) => !each.shown && !each.excluded);
