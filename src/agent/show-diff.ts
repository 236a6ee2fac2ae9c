import type { FileDiff } from '../core/diff.ts';
import { type Abridgement, isDiffLine, type Remark, shownLines } from '../diff/abridge.ts';
import type { LineRange } from '../diff/moves.ts';
import { numberLine } from '../diff/number.ts';
import { clip, oneLine, visible } from '../safety/text.ts';
import { nameAround } from '../structure/outline.ts';
import type { Declaration } from '../structure/types.ts';
import { say } from './templates.ts';

/** By path, the definitions in the files that code moved from (`old`) and to (`new`). */
export type Outlines = Record<'old' | 'new', ReadonlyMap<string, Declaration[]>>;

/** A file's hunks as numbered lines, with a remark in place of those that the abridgement leaves out. */
export function showDiff({ path, hunks }: FileDiff, abridgement: Abridgement | undefined, outlines: Outlines): string {
  const lines = hunks.flatMap((hunk) => [
    `@@ ${hunk.heading}`.trim(),
    ...shownLines(hunk, abridgement).map((each) =>
      isDiffLine(each) ? numberLine(each) : showRemark(each, path, outlines),
    ),
  ]);
  return lines.join('\n');
}

/** A path on one line, so that it cannot pass for a part of the prompt. */
export const showPath = (path: string): string => visible(path).replaceAll('\n', '\\n');

function showRemark(remark: Remark, path: string, outlines: Outlines): string {
  if (remark.kind === 'deleted-file') return say(remark.kind, remark);
  if (remark.kind === 'moved-unchanged') {
    return say(remark.kind, { ...remark, within: nameAround(outlines.new.get(path) ?? [], remark.endLine + 1) });
  }
  const { from, to, indent, inPlace, lines } = remark.move;
  const oldLines = lines.flatMap(({ dropped, original }) => (original ? [...dropped, original] : dropped));
  const describe = (range: LineRange, version: keyof Outlines) => {
    const isAround = ({ startLine, endLine }: Declaration) => startLine < range.startLine && range.endLine <= endLine;
    const within = nameAround(outlines[version].get(range.path)?.filter(isAround) ?? [], range.startLine);
    return { ...range, path: range.path !== path && showPath(range.path), within };
  };
  return say(inPlace ? 'indented' : remark.kind, {
    from: describe(from, 'old'),
    to: describe(to, 'new'),
    start: clip(oneLine(oldLines.find(({ text }) => /\w/.test(text))?.text ?? ''), 60),
    indent: indent > 0 ? `+${indent}` : indent,
  });
}
