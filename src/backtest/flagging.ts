import type { JsonFinding } from '../api.ts';
import type { DiffLine, Hunk } from '../core/diff.ts';
import { linesOf } from '../diff/lines.ts';
import { parseHunks } from '../diff/parse.ts';
import type { Git } from '../repo/git.ts';
import { findParent } from '../repo/history.ts';
import type { Repository } from '../repo/repository.ts';
import { splitLines } from '../util/decode.ts';

/** Lines of a file as the reviewed commit left it. Both ends are included. Reports and verdicts store these fields. */
export interface CommitLines {
  path: string;
  start: number;
  end: number;
}

type Lines = Omit<CommitLines, 'path'>;

/** A run of changed lines in both versions. Where a version has none, `end` is one less than `start`. */
type Replacement = Record<'old' | 'new', Lines>;

const PLAIN_DIFF = ['--no-ext-diff', '--no-textconv', '--no-color', '--text', '--unified=3', '--diff-algorithm=myers'];

export const overlaps = (a: CommitLines, b: CommitLines): boolean =>
  a.path === b.path && a.start <= b.end && b.start <= a.end;

/**
 * The lines that `fix` changed, traced back through later edits and renames to where they stood in `commit`. Where the
 * fix only adds lines, the two lines around them count.
 */
export async function findFixedLines(repository: Repository, commit: string, fix: string): Promise<CommitLines[]> {
  const { git } = repository;
  const beforeFix = await findParent(git, fix);
  if (!beforeFix) return [];
  const files = (await repository.compare(beforeFix, fix)).filter(({ status }) => status !== 'added');
  const paths = await repository.snapshot(commit).paths();
  const renames = files.every(({ oldPath }) => paths.has(oldPath))
    ? undefined
    : await findRenames(git, commit, beforeFix);

  const ranges: CommitLines[] = [];
  for (const { oldPath, hunks } of files) {
    const path = renames?.get(oldPath) ?? oldPath;
    if (!paths.has(path) || hunks.length === 0) continue;
    const patch = await git.text(['diff', ...PLAIN_DIFF, `${commit}:${path}`, `${beforeFix}:${oldPath}`, '--']);
    const since = replacementsIn(parseHunks(splitLines(`${patch}\n`)));
    const traced = replacementsIn(hunks).flatMap(({ old }) => traceBack(orNeighbours(old), since));
    ranges.push(...traced.map((lines) => ({ path, ...lines })));
  }
  return ranges;
}

/** Where each finding is. One on deleted lines counts as the lines that took their place, or the two around the gap. */
export async function locateFindings(
  repository: Repository,
  [parent, commit]: [string, string],
  findings: JsonFinding[],
): Promise<CommitLines[]> {
  const files = findings.some(({ side }) => side === 'LEFT') ? await repository.compare(parent, commit) : [];
  return findings.map(({ path, side, start_line: start, line: end }) => {
    const hunks = (side === 'LEFT' && files.find((file) => file.path === path)?.hunks) || [];
    const replaced = replacementsIn(hunks).find(({ old }) => old.start <= end && start <= old.end);
    return { path, ...(replaced ? orNeighbours(replaced.new) : { start, end }) };
  });
}

/** For each path in `to` that was renamed, its path in `from`. */
async function findRenames(git: Git, from: string, to: string): Promise<Map<string, string>> {
  const options = ['-r', '-z', '--name-status', '--find-renames', '-l2000', '--diff-filter=R'];
  const listing = await git.text(['diff-tree', ...options, from, to]);
  return new Map([...listing.matchAll(/R\d+\0([^\0]+)\0([^\0]+)\0/g)].map(([, old = '', path = '']) => [path, old]));
}

function replacementsIn(hunks: Hunk[]): Replacement[] {
  const replacements: Replacement[] = [];
  let previous: DiffLine | undefined;
  for (const line of linesOf(hunks)) {
    if (line.kind !== 'context' && (previous?.kind ?? 'context') === 'context') {
      replacements.push({ old: { start: line.old, end: line.old - 1 }, new: { start: line.new, end: line.new - 1 } });
    }
    const current = replacements.at(-1);
    if (current && line.kind !== 'context') current[line.kind === 'added' ? 'new' : 'old'].end++;
    previous = line;
  }
  return replacements;
}

const orNeighbours = ({ start, end }: Lines): Lines =>
  end < start ? { start: Math.max(end, 1), end: start } : { start, end };

/** The same lines in the older version. A line that was rewritten stands for all that it replaced. */
function traceBack({ start, end }: Lines, replacements: Replacement[]): Lines[] {
  const originOf = (line: number): Lines => {
    const last = replacements.findLast((replacement) => replacement.new.start <= line);
    if (last && line <= last.new.end) return last.old;
    const old = last ? line + last.old.end - last.new.end : line;
    return { start: old, end: old };
  };
  const lines = { start: originOf(start).start, end: originOf(end).end };
  // Lines that were added later have no origin.
  return lines.start <= lines.end ? [lines] : [];
}
