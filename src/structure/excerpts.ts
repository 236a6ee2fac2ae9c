import type { Passage } from '../diff/lines.ts';
import { clip } from '../safety/text.ts';
import type { ChangedDefinition } from './changes.ts';
import { nameAround } from './outline.ts';
import { headerAt } from './plain-outline.ts';
import type { ScannedFile } from './source.ts';

/** Lines from outside the diff, shown because they use or define `name`. */
export interface Excerpt extends Passage {
  name: string;
  path: string;
  /** The definition around a use. */
  within?: string;
  /** The last line of a definition that is shown only in part. */
  continuesTo?: number;
}

/** Whether the request already shows a line of the new version. */
export type IsShown = (path: string, line: number) => boolean;

/** Which code may be shown beside the diff, and how much. */
export interface ExcerptLimits {
  isShown: IsShown;
  /** The paths that the team's settings leave out. */
  ignoredAmong: (paths: string[]) => ReadonlySet<string>;
  maxChars: number;
}

export interface ScoredUse {
  change: Pick<ChangedDefinition, 'name' | 'how'>;
  source: ScannedFile;
  line: number;
  score: number;
}

/** Any user of a changed signature may be broken. For a changed body, a few show what callers expect. */
const MOST_USES: Record<ChangedDefinition['how'], number> = { removed: 6, signature: 8, moved: 2, body: 3 };
const MOST_CALL_LINES = 8;
const LONGEST_LINE = 200;
/** What a line's number and an excerpt's heading add when they are shown. */
const OVERHEAD = { line: 7, heading: 16 };

/** Spends the budget on each definition's ranked uses in turns, first for those whose users may no longer compile. */
export function chooseUses(ranked: ScoredUse[][], isShown: IsShown, maxChars: number): Excerpt[] {
  const queues = ranked.map((uses) => uses.filter((use, index) => index < MOST_USES[use.change.how]));
  const breaking = inTurns(queues.map((uses) => uses.filter((use) => use.change.how !== 'body').slice(0, 3)));
  const chosen: Excerpt[] = [];
  let left = maxChars;
  for (const candidate of new Set([...breaking, ...inTurns(queues)])) {
    const { source, line } = candidate;
    const shown = (number: number) => isShown(source.path, number) || includesLine(chosen, source.path, number);
    if (shown(line)) continue;
    const use = showUse(candidate, shown);
    if (sizeOfExcerpt(use) > left) continue;
    left -= sizeOfExcerpt(use);
    chosen.push(use);
  }
  const names = [...new Set(chosen.map((use) => use.name))];
  return chosen.sort((a, b) => names.indexOf(a.name) - names.indexOf(b.name));
}

/** The first of each list, then the second of each, and so on. */
export function inTurns<T>(lists: T[][]): T[] {
  const numbered = lists.flatMap((list) => list.map((item, turn) => ({ item, turn })));
  return numbered.sort((a, b) => a.turn - b.turn).map(({ item }) => item);
}

/** The whole call, with a line before it and two after, where its result is used. */
function showUse({ change, source, line }: ScoredUse, shown: (line: number) => boolean): Excerpt {
  const adds = (number: number) => /\S/.test(source.lines[number - 1] ?? '') && !shown(number);
  const callEnd = line + headerAt(source.code, line - 1, MOST_CALL_LINES).length - 1;
  const firstLine = adds(line - 1) ? line - 1 : line;
  let last = line;
  while (last < callEnd || (last < callEnd + 2 && adds(last + 1))) last++;
  return { ...excerptOf(source, firstLine, last), name: change.name, within: nameAround(source.declarations, line) };
}

export const excerptOf = ({ path, lines }: ScannedFile, firstLine: number, lastLine: number) => ({
  path,
  firstLine,
  lines: lines.slice(firstLine - 1, lastLine).map((text) => clip(text, LONGEST_LINE)),
});

export const sizeOfExcerpt = ({ name, path, within = '', lines }: Excerpt): number =>
  lines.reduce((sum, line) => sum + line.length + OVERHEAD.line, (name + path + within).length + OVERHEAD.heading);

export const includesLine = (excerpts: Excerpt[], path: string, line: number): boolean =>
  excerpts.some((each) => each.path === path && each.firstLine <= line && line < each.firstLine + each.lines.length);

export const overlap = (a: Excerpt, b: Excerpt): boolean =>
  a.path === b.path && a.firstLine < b.firstLine + b.lines.length && b.firstLine < a.firstLine + a.lines.length;
