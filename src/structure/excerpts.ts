import type { Change } from './changes.ts';
import { headerAt } from './plain-outline.ts';
import type { Source } from './source.ts';

export interface Use {
  name: string;
  path: string;
  firstLine: number;
  lines: string[];
}

export interface Candidate {
  change: Change;
  source: Source;
  line: number;
  score: number;
}

/** Any user of a changed signature may be broken. For a changed body, a few show what callers expect. */
const MOST_USES: Record<Change['how'], number> = { removed: 6, signature: 8, moved: 2, body: 3 };
const MOST_CALL_LINES = 8;
const LONGEST_LINE = 200;
/** What a line's number and an excerpt's heading add when they are shown. */
const OVERHEAD = { line: 7, heading: 16 };

/** Spends the budget on each definition's ranked uses in turns, first for those whose users may no longer compile. */
export function excerpts(ranked: Candidate[][], maxChars: number): Use[] {
  const queues = ranked.map((uses) => uses.filter((use, index) => index < MOST_USES[use.change.how]));
  const breaking = inTurns(queues.map((uses) => uses.filter((use) => use.change.how !== 'body').slice(0, 3)));
  const chosen: Use[] = [];
  let left = maxChars;
  for (const candidate of new Set([...breaking, ...inTurns(queues)])) {
    const { source, line } = candidate;
    const shown = (number: number) =>
      chosen.some(
        (use) => use.path === source.path && use.firstLine <= number && number < use.firstLine + use.lines.length,
      );
    if (shown(line)) continue;
    const use = excerpt(candidate, shown);
    if (sizeOf(use) > left) continue;
    left -= sizeOf(use);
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
function excerpt({ change, source, line }: Candidate, shown: (line: number) => boolean): Use {
  const adds = (number: number) => /\S/.test(source.lines[number - 1] ?? '') && !shown(number);
  const callEnd = line + headerAt(source.code, line - 1, MOST_CALL_LINES).length - 1;
  const firstLine = adds(line - 1) ? line - 1 : line;
  let last = line;
  while (last < callEnd || (last < callEnd + 2 && adds(last + 1))) last++;
  const lines = source.lines
    .slice(firstLine - 1, last)
    .map((text) => (text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}…` : text));
  return { name: change.name, path: source.path, firstLine, lines };
}

const sizeOf = ({ name, path, lines }: Use) =>
  lines.reduce((sum, line) => sum + line.length + OVERHEAD.line, name.length + path.length + OVERHEAD.heading);
