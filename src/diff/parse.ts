import type { DiffLine, Hunk } from '../core/diff.ts';
import { UsageError } from '../core/errors.ts';

export const HUNK_HEADER = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@ ?(.*)/s;
const KINDS: Record<string, DiffLine['kind']> = { ' ': 'context', '+': 'added', '-': 'deleted' };

/** Every hunk in the patch of one file. */
export function parseHunks(lines: string[]): Hunk[] {
  const hunks: Hunk[] = [];
  for (let at = 0; at < lines.length; ) {
    const parsed = parseHunk(lines, at);
    if (parsed) hunks.push(parsed.hunk);
    at = parsed?.end ?? at + 1;
  }
  return hunks;
}

/**
 * The hunk whose header is at `start`, if one is. The header's counts say where it ends, so code that looks like a
 * header stays code. `onLine` gets each line's index in `lines`.
 */
export function parseHunk(
  lines: string[],
  start: number,
  onLine?: (line: DiffLine, index: number) => void,
): { hunk: Hunk; end: number } | undefined {
  const header = HUNK_HEADER.exec(lines[start] ?? '');
  if (!header) return undefined;
  const before = range(header[1], header[2]);
  const after = range(header[3], header[4]);
  const hunk: Hunk = { heading: header[5]?.trim() ?? '', lines: [] };

  let at = start + 1;
  for (; before.next < before.end || after.next < after.end; at++) {
    const raw = lines[at];
    if (raw?.startsWith('\\')) continue;
    // Editors strip the lone space of a blank context line, and blank lines at the very end.
    if (raw === undefined && before.end - before.next === after.end - after.next && after.end - after.next <= 3) break;
    const kind = raw === undefined ? undefined : KINDS[raw[0] ?? ' '];
    const overruns =
      (kind !== 'added' && before.next === before.end) || (kind !== 'deleted' && after.next === after.end);
    if (raw === undefined || !kind || overruns) {
      throw new UsageError(
        `The diff is cut short or damaged at line ${at + 1}: its hunk does not match its header. Save it again with git diff --output FILE.`,
      );
    }
    const line = { kind, text: raw.slice(1).replace(/^\ufeff|\r$/g, ''), old: before.next, new: after.next };
    hunk.lines.push(line);
    onLine?.(line, at);
    if (kind !== 'added') before.next++;
    if (kind !== 'deleted') after.next++;
  }
  return { hunk, end: at };
}

/** An empty range names the line before it. */
function range(start = '0', count = '1'): { next: number; end: number } {
  const next = Number(start) + (count === '0' ? 1 : 0);
  return { next, end: next + Number(count) };
}
