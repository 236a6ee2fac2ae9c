import type { DiffLine, Hunk } from '../core/diff.ts';
import { splitLines } from '../util/decode.ts';
import { isRecord, parseJson } from '../util/json.ts';
import { withoutEmbeddedMedia } from './pictures.ts';
import { keepLines } from './sample.ts';

/** A Jupyter notebook as its cells, without outputs and metadata. */
export interface Cells {
  /** One entry for each line of the file, which is `undefined` outside the cells' text. */
  lines: (string | undefined)[];
  /** False if the file has several cells on one line. `lines` then has a numbering of its own. */
  aligned: boolean;
}

const CELL_START = '# %%';
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\]\n]/g;
/** Python writes these numbers, which JSON does not allow. */
const STRING_OR_NAN = /("[^"\\]*(?:\\.[^"\\]*)*")|NaN|-?Infinity/g;
/** The brackets around the keys of a cell: the notebook, its list of cells, and the cell. */
const CELL_DEPTH = 3;

export const isNotebook = (path: string): boolean => path.endsWith('.ipynb');

/** Nothing if the text is not a notebook of format 4. */
export function cellsOf(text: string): Cells | undefined {
  const notebook = parseJson(text) ?? parseJson(text.replace(STRING_OR_NAN, (_, string) => string ?? 'null'));
  if (!isRecord(notebook) || !Array.isArray(notebook.cells) || !notebook.cells.every(isRecord)) return undefined;
  const headings = notebook.cells.map(({ cell_type: type }) =>
    type === 'markdown' || type === 'raw' ? `${CELL_START} [${type}]` : CELL_START,
  );
  const lines = alignedLines(text, headings);
  if (lines) return { lines, aligned: true };
  const sources = notebook.cells.map(({ source }) => sourceLines([source].flat().join('')));
  return { lines: sources.flatMap((source, index) => [headings[index], ...source]), aligned: false };
}

export const textOf = ({ lines }: Cells): string => lines.map((line) => `${line ?? ''}\n`).join('');

/** The parts of git's hunks that are in cells, so that a forge takes a comment on each of their lines. */
export function hunksInCells(hunks: Hunk[], before: Cells, after: Cells): Hunk[] {
  const textAt = (line: DiffLine) => (line.kind === 'deleted' ? before.lines[line.old - 1] : after.lines[line.new - 1]);
  // When a cell changes its type, its heading changes on a line that is the same in the file.
  const withTypeChange = (line: DiffLine): DiffLine[] =>
    line.kind === 'context' && before.lines.length > 0 && before.lines[line.old - 1] !== textAt(line)
      ? [
          { ...line, kind: 'deleted' },
          { ...line, kind: 'added', old: line.old + 1 },
        ]
      : [line];
  return hunks
    .flatMap((hunk) =>
      keepLines({ ...hunk, lines: hunk.lines.flatMap(withTypeChange) }, (line) => textAt(line) !== undefined),
    )
    .map(({ lines }) => ({ heading: '', lines: lines.map((line) => ({ ...line, text: textAt(line) ?? '' })) }));
}

/** The hunks with the rest of their cells around them. `head` is the new version, as `textOf` gives it. */
export function withWholeCells(hunks: Hunk[], all: Hunk[], head: string[]): Hunk[] {
  const taken = new Set(all.flatMap(({ lines }) => lines.flatMap((line) => (line.kind === 'deleted' ? [] : line.new))));
  const isStart = (number: number) => head[number - 1]?.startsWith(CELL_START);
  const isFree = (number: number) => number >= 1 && number <= head.length && !taken.has(number);
  const take = (number: number, offset: number): DiffLine => {
    taken.add(number);
    return { kind: 'context', text: head[number - 1] ?? '', old: number + offset, new: number };
  };

  return hunks.map((hunk) => {
    const [first, last] = [hunk.lines[0], hunk.lines.at(-1)];
    // A hunk of deleted lines alone is a cell that is gone.
    if (!first || !last || hunk.lines.every(({ kind }) => kind === 'deleted')) return hunk;
    const above: DiffLine[] = [];
    for (let at = first.new - 1; isFree(at) && !isStart(at + 1); at--) above.unshift(take(at, first.old - first.new));
    const next = { old: last.old + Number(last.kind !== 'added'), new: last.new + Number(last.kind !== 'deleted') };
    const below: DiffLine[] = [];
    for (let at = next.new; isFree(at) && !isStart(at); at++) below.push(take(at, next.old - next.new));
    const end = below.findLastIndex(({ text }) => text !== '') + 1;
    return { ...hunk, lines: [...above, ...hunk.lines, ...below.slice(0, end)] };
  });
}

/** Puts each cell's text on the lines where the file has it. Nothing if two cells share a line. */
function alignedLines(text: string, headings: string[]): Cells['lines'] | undefined {
  const lines: Cells['lines'] = splitLines(text).map(() => undefined);
  /** The latest key at each depth. */
  const keys: string[] = [];
  let [line, depth, cell] = [0, 0, -1];

  for (const { 0: token, index } of text.matchAll(JSON_TOKEN)) {
    const inCells = keys[1] === '"cells"';
    if (token === '\n') line++;
    else if (token === '}' || token === ']') depth--;
    else if (token === '{' || token === '[') {
      keys[++depth] = '';
      if (inCells && depth === CELL_DEPTH) cell++;
    } else if (/^\s*:/.test(text.slice(index + token.length, index + token.length + 8))) {
      keys[depth] = token;
      if (!inCells || depth !== CELL_DEPTH || token !== '"source"') continue;
      if (lines[line] !== undefined || line === 0) return undefined;
      lines[line] = headings[cell];
    } else if (inCells && depth >= CELL_DEPTH && keys[CELL_DEPTH] === '"source"') {
      // Some programs save a whole cell as one string, whose lines must then share a line here too.
      const code = sourceLines(String(parseJson(token))).join(' ⏎ ');
      lines[line] = lines[line] === undefined ? code : `${lines[line]} ⏎ ${code}`;
    }
  }
  return lines;
}

const sourceLines = (source: string): string[] => splitLines(withoutEmbeddedMedia(source));
