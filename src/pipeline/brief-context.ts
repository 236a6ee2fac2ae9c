import type { Briefing } from '../agent/prompt.ts';
import type { Outlines } from '../agent/show-diff.ts';
import { isTest } from '../content/names.ts';
import type { Change } from '../core/change.ts';
import type { FileDiff } from '../core/diff.ts';
import type { Snapshot } from '../core/snapshot.ts';
import { type Abridgement, isDiffLine, type ShownLine, shownLines } from '../diff/abridge.ts';
import { isEdit } from '../diff/lines.ts';
import type { LineRange } from '../diff/moves.ts';
import { BYTES_PER_TOKEN } from '../models/tokens.ts';
import { selectPaths } from '../repo/globs.ts';
import { findDefinitions } from '../structure/definitions.ts';
import { type IsShown, includesLine, overlap } from '../structure/excerpts.ts';
import { readScanned } from '../structure/source.ts';
import { findUses } from '../structure/uses.ts';
import { widenHunks } from '../structure/widen.ts';
import { memoized } from '../util/lazy.ts';
import { type Batch, isIsolated, selfContained, sizeOfBatch } from './batch-packing.ts';
import type { Plan } from './plan.ts';

type Context = Pick<Briefing, 'definitions' | 'uses' | 'fullyShown' | 'outlines' | 'abridgement' | 'hasMoves'> & {
  files: FileDiff[];
};

/** The tokens of code that a batch is shown beside its diff: a base, and a share of the diff's own size. */
const BUDGET = { base: 4000, ofDiff: 0.2, most: 14_000 };
/** The definitions get the rest, and what the enclosing functions do not use. */
const SHARES = { enclosing: 0.4, uses: 0.25 };
const MOST_EXTRA_LINES = 120;
const TOKENS_PER_LINE = 16;

/** The batch's hunks with the code around them, and the code elsewhere that they use or that uses them. */
export async function gatherContext(given: Batch, { change, settings }: Plan, surroundings: boolean): Promise<Context> {
  const batch = selfContained(given);
  const { abridgement, room } = batch;
  const size = sizeOfBatch(batch);
  // Even a full batch gets a little room, because a broken caller is important to find.
  const free = surroundings ? Math.max(room - size, room * 0.15) : 0;
  const budget = Math.min(free, BUDGET.base + size * BUDGET.ofDiff, BUDGET.most);

  const files = await widenFiles(batch, change, budget * SHARES.enclosing);
  const forUses = budget * SHARES.uses;
  const forDefinitions = budget - forUses - (sizeOfBatch({ files, abridgement }) - size);
  const shown = new Map(files.map(({ path, hunks }) => [path, hunks.flatMap((hunk) => shownLines(hunk, abridgement))]));
  const isShown = isShownIn(shown);
  const edits = [...shown].map(([path, lines]) => ({
    path,
    edits: lines.filter(isDiffLine).filter(isEdit),
  }));
  const moves = [...shown.values()].flat().flatMap((line) => ('move' in line ? line.move : []));
  const mayName = ({ path }: LineRange) =>
    !isIsolated(batch) || files.some((file) => file.path === path || file.oldPath === path);
  const ignoredAmong = (paths: string[]) => new Set(selectPaths(settings.ignore, paths));

  const [definitions, found, before, after] = await Promise.all([
    findDefinitions(edits, change.head, { isShown, ignoredAmong, maxChars: forDefinitions * BYTES_PER_TOKEN }),
    findUses(batch.files, change, { isShown, ignoredAmong, maxChars: forUses * BYTES_PER_TOKEN }),
    readOutlines(change.base, moves.map(({ from }) => from).filter(mayName)),
    readOutlines(change.head, moves.map(({ to }) => to).filter(mayName)),
  ]);
  const uses = found.uses.filter((use) => !definitions.some((definition) => overlap(use, definition)));
  const excerpts = [...definitions, ...uses];
  const fullyShown = [...found.mentions]
    .filter(([, all]) => all.every(({ path, line }) => isShown(path, line) || includesLine(excerpts, path, line)))
    .map(([name]) => name);
  return {
    files,
    abridgement,
    hasMoves: moves.length > 0,
    definitions,
    uses,
    fullyShown,
    outlines: { old: before, new: after },
  };
}

function isShownIn(shown: Map<string, ShownLine[]>): IsShown {
  const numbersIn = memoized((path: string) => {
    const lines = shown.get(path)?.filter(isDiffLine) ?? [];
    return new Set(lines.filter(({ kind }) => kind !== 'deleted').map((line) => line.new));
  });
  return (path, line) => numbersIn(path).has(line);
}

/** Shares `room` tokens among the files by their number of hunks. Tests get none, unless there is nothing else. */
async function widenFiles({ files, abridgement }: Batch, change: Change, room: number): Promise<FileDiff[]> {
  const onlyTests = files.every(({ path }) => isTest(path));
  const weightOf = ({ path, status, hunks }: FileDiff) =>
    status === 'added' || status === 'deleted' || (isTest(path) && !onlyTests) ? 0 : Math.sqrt(hunks.length);
  const total = files.reduce((sum, file) => sum + weightOf(file), 0);
  return Promise.all(files.map((file) => widen(file, change, (room * weightOf(file)) / (total || 1), abridgement)));
}

/** The file with its hunks widened to their enclosing functions, if that takes no more than `room` tokens. */
async function widen(file: FileDiff, change: Change, room: number, abridgement?: Abridgement): Promise<FileDiff> {
  const lines = Math.min(MOST_EXTRA_LINES, Math.floor(room / TOKENS_PER_LINE));
  const text = lines > 3 ? (await change.head.read(file.path)).text : undefined;
  if (text === undefined) return file;
  const whole = change.files.find(({ path }) => path === file.path) ?? file;
  const sizeOf = (each: FileDiff) => sizeOfBatch({ files: [each], abridgement });
  // The second try is for a file whose lines are longer than usual.
  for (const most of [lines, lines >> 1]) {
    const wide = { ...file, hunks: await widenHunks(file, text, most, whole.hunks) };
    if (sizeOf(wide) - sizeOf(file) <= room) return wide;
  }
  return file;
}

async function readOutlines(tree: Snapshot, ranges: LineRange[]): Promise<Outlines['old']> {
  const sources = await readScanned(tree, [...new Set(ranges.map(({ path }) => path))]);
  return new Map([...sources].map(([path, source]) => [path, source.declarations]));
}
