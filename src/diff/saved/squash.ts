import type { DiffLine, FileDiff, Hunk } from '../../core/diff.ts';
import { UsageError } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { passageOf } from '../lines.ts';
import { compareTexts } from '../texts.ts';
import type { Patch } from './patches.ts';

/** Starts the placeholder for a line that no patch shows. No text file holds it. */
const UNSEEN = '\0';

/** One diff for each file, from its state before the first commit to its state after the last. */
export async function squash(patches: Patch[]): Promise<FileDiff[]> {
  const histories: Patch[][] = [];
  const byPath = new Map<string, Patch[]>();
  for (const patch of isNewestFirst(patches) ? patches.toReversed() : patches) {
    const history = byPath.get(patch.oldPath) ?? [];
    if (history.length === 0) histories.push(history);
    history.push(patch);
    byPath.delete(patch.oldPath);
    byPath.set(patch.path, history);
  }
  return (await Promise.all(histories.map(squashFile))).flat();
}

/** `git log -p` lists the newest commit first. */
function isNewestFirst(patches: Patch[]): boolean {
  const latest = new Map<string, Patch['ids']>();
  for (const { path, ids } of patches) {
    const previous = latest.get(path);
    latest.set(path, ids);
    if (!previous || !ids) continue;
    // A file that is added and then deleted, or edited and then restored, reads the same both ways.
    const [forwards, backwards] = [previous.to === ids.from, previous.from === ids.to];
    if (forwards !== backwards) return backwards;
  }
  return false;
}

async function squashFile(history: Patch[]): Promise<FileDiff[]> {
  const [first, last] = [history[0], history.at(-1)];
  if (!first || !last || (first !== last && first.status === 'added' && last.status === 'deleted')) return [];
  const { ids, ...file } = last;
  if (first === last) return [file];

  const { oldPath } = first;
  const edited = oldPath === last.path ? 'modified' : 'renamed';
  const kept = first.status === 'added' ? 'added' : edited;
  const modes = history.flatMap(({ mode }) => mode ?? []);
  const [from, to] = [modes[0]?.from, modes.at(-1)?.to];
  const content = history.findLast((patch) => patch.content !== 'text')?.content ?? 'text';
  const hunks = content === 'text' ? await squashHunks(history) : [];
  return [
    {
      ...(last.status === 'deleted' ? { path: oldPath, status: 'deleted' } : { path: last.path, status: kept }),
      oldPath: first.status === 'added' ? last.path : oldPath,
      content: hunks ? content : 'oversized',
      mode: from && to && from !== to ? { from, to } : undefined,
      hunks: hunks ?? [],
    },
  ];
}

/** Applies the patches to a file of unknown lines, learning those that they show, and compares the two ends. */
async function squashHunks(history: Patch[]): Promise<Hunk[] | undefined> {
  const before: { text: string }[] = [];
  let after: { text: string }[] = [];
  for (const { path, hunks } of history) {
    for (const hunk of hunks.toReversed()) {
      const { firstLine, lines } = passageOf(hunk, 'old');
      const end = firstLine - 1 + lines.length;
      if (end > LIMITS.fileBytes / 8) return undefined;
      while (after.length < end) {
        const line = { text: `${UNSEEN}${before.length}` };
        before.push(line);
        after.push(line);
      }
      const kept = hunk.lines.flatMap(({ kind, text, old }) => {
        const line = (kind !== 'added' && after[old - 1]) || { text };
        if (!line.text.startsWith(UNSEEN) && line.text.trimEnd() !== text.trimEnd()) throw outOfOrder(path);
        line.text = text;
        return kind === 'deleted' ? [] : line;
      });
      after = after.slice(0, firstLine - 1).concat(kept, after.slice(end));
    }
  }
  const textOf = (lines: { text: string }[]) => lines.map(({ text }) => `${text}\n`).join('');
  return (await compareTexts(textOf(before), textOf(after)))?.flatMap(withoutUnseen);
}

function withoutUnseen({ heading, lines }: Hunk): Hunk[] {
  const runs: DiffLine[][] = [[]];
  for (const line of lines) {
    if (line.text.startsWith(UNSEEN)) runs.push([]);
    else runs.at(-1)?.push(line);
  }
  return runs.filter((run) => run.some(({ kind }) => kind !== 'context')).map((run) => ({ heading, lines: run }));
}

const outOfOrder = (path: string): UsageError =>
  new UsageError(`The patches to ${path} do not follow from one another. Save them as one diff: git diff A...B.`);
