import { createHash } from 'node:crypto';
import type { DiffLine, FileDiff } from '../../core/diff.ts';
import type { Finding } from '../../core/finding.ts';
import { linesOf } from '../../diff/lines.ts';
import type { DiffRefs } from './merge-request.ts';

/** Where a finding's thread goes: under the last of its lines. Gives nothing if the diff does not have that line. */
export function positionOf({ path, side, startLine, line }: Finding, files: FileDiff[], refs: DiffRefs) {
  const file = files.find((each) => each.path === path);
  const lines = linesOf(file?.hunks ?? []);
  const [first, last] = [startLine, line].map((number) =>
    lines.find((each) =>
      side === 'LEFT' ? each.kind !== 'added' && each.old === number : each.kind !== 'deleted' && each.new === number,
    ),
  );
  if (!file || !last) return undefined;

  const rangeEnd = (end: DiffLine) => ({
    line_code: lineCode(file.path, end, lines),
    type: end.kind === 'added' ? 'new' : 'old',
    ...lineNumbers(end),
  });
  return {
    position_type: 'text',
    ...refs,
    old_path: file.oldPath,
    new_path: file.path,
    ...lineNumbers(last),
    ...(first && first !== last && { line_range: { start: rangeEnd(first), end: rangeEnd(last) } }),
  };
}

/** An unchanged line needs both numbers. An added or deleted line must have only its own. */
function lineNumbers(line: DiffLine): { old_line?: number; new_line?: number } {
  return {
    ...(line.kind !== 'added' && { old_line: line.old }),
    ...(line.kind !== 'deleted' && { new_line: line.new }),
  };
}

/** A code has both numbers for every line. GitLab counts from the hunk's header, which says 0 for an empty file. */
function lineCode(path: string, line: DiffLine, all: DiffLine[]): string {
  const before = all.every(({ kind }) => kind === 'added') ? 0 : line.old;
  const after = all.every(({ kind }) => kind === 'deleted') ? 0 : line.new;
  return `${createHash('sha1').update(path).digest('hex')}_${before}_${after}`;
}
