import { diffArrays } from 'diff';
import type { DiffLine, FileDiff } from '../../core/diff.ts';
import type { Finding } from '../../core/finding.ts';
import { linesOf } from '../../diff/lines.ts';
import { parseHunk } from '../../diff/parse.ts';
import { unquotePath } from '../../diff/paths.ts';
import { decodeText, splitLines } from '../../util/decode.ts';

/** A line of the preview diff. Inline comments go by `row`, which counts every line of the whole text from 1. */
type PreviewLine = DiffLine & { row: number };

/** Where a proposal's page cuts the diff off. */
const SHOWN = { rows: 5000, bytes: 512 * 1024 };
/** The page starts a new row at each of these, and Launchpad's mail at only some, so no later number suits both. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters in question
const UNUSUAL_LINE_BREAK = /[\r\v\f\x1c-\x1e\x85\u2028\u2029]/;
const MOST_DIFFERENCES = 5000;

/**
 * The row of the preview diff for each finding that has one on the page, by the finding's id. Launchpad takes any
 * number without a word, so a finding in doubt gets none.
 */
export function findRows(findings: Finding[], files: FileDiff[], diff: Buffer): Map<string, number> {
  const lines = splitLines(decodeText(diff));
  const preview = rowsByPath(lines);
  const last = lastReliableRow(diff, lines);
  const found = new Map<string, number>();

  for (const file of files) {
    const here = findings.filter(({ path }) => path === file.path);
    if (here.length === 0) continue;
    const pairs = align(linesOf(file.hunks), preview.get(file.path) ?? []);
    for (const finding of here) {
      // A comment is shown below its row, so it goes under the last of its lines.
      const row = pairs.findLast(([line]) => isAbout(finding, line))?.[1].row;
      if (row && row <= last) found.set(finding.id, row);
    }
  }
  return found;
}

function rowsByPath(lines: string[]): Map<string, PreviewLine[]> {
  const files = new Map<string, PreviewLine[]>();
  let rows: PreviewLine[] = [];
  for (let at = 0; at < lines.length; ) {
    // The new name comes second and wins. A deleted file has only the old one.
    const name = /^(?:---|\+\+\+) ("?[ab]\/[^\t]*)/.exec(lines[at] ?? '')?.[1];
    if (name) {
      rows = [];
      files.set(unquotePath(name).slice(2), rows);
    }
    at = parseHunk(lines, at, (line, index) => rows.push({ ...line, row: index + 1 }))?.end ?? at + 1;
  }
  return files;
}

function lastReliableRow(diff: Buffer, lines: string[]): number {
  const whole = diff.subarray(0, SHOWN.bytes).filter((byte) => byte === 0x0a).length;
  const odd = lines.findIndex((line) => UNUSUAL_LINE_BREAK.test(line)) + 1;
  return Math.min(SHOWN.rows, diff.length > SHOWN.bytes ? whole : Infinity, odd || Infinity);
}

/**
 * Pairs the branch's lines with the preview's. Line numbers are no help: the preview is of a merge, so whatever the
 * target has gained since the branch began moves them. Text and order survive that.
 */
function align(branch: DiffLine[], preview: PreviewLine[]): [DiffLine, PreviewLine][] {
  // Two diff programs can disagree on which of several equal lines is the added one.
  const keys = (lines: DiffLine[]) => lines.map(({ kind, text }) => (kind === 'deleted' ? '-' : '+') + text);
  const runs = diffArrays(keys(branch), keys(preview), { maxEditLength: MOST_DIFFERENCES }) ?? [];
  const [ours, theirs] = [[...branch], [...preview]];

  return runs.flatMap(({ added, removed, count }) => {
    const lines = added ? [] : ours.splice(0, count);
    const rows = removed ? [] : theirs.splice(0, count);
    // Context alone can match by chance: one closing brace is like another.
    if (![lines, rows].every((run) => run.some(({ kind }) => kind !== 'context'))) return [];
    return lines.map((line, index): [DiffLine, PreviewLine] => [line, rows[index] as PreviewLine]);
  });
}

function isAbout({ side, startLine, line: endLine }: Finding, line: DiffLine): boolean {
  const number = side === 'LEFT' ? line.old : line.new;
  return (line.kind === 'deleted') === (side === 'LEFT') && number >= startLine && number <= endLine;
}
