import { type Cells, cellsOf, hunksInCells, isNotebook, textOf, withWholeCells } from '../content/notebook.ts';
import type { Change } from '../core/change.ts';
import type { FileDiff } from '../core/diff.ts';
import type { SearchResult, Snapshot } from '../core/snapshot.ts';
import { linesOf } from '../diff/lines.ts';
import { compareTexts } from '../diff/texts.ts';
import { splitLines } from '../util/decode.ts';
import { memoized } from '../util/lazy.ts';

const NO_CELLS: Cells = { lines: [], aligned: true };

/** The change with each notebook as the text of its cells, in the diff and in both versions of the repository. */
export async function withNotebookCells(change: Change): Promise<Change> {
  const files = await Promise.all(
    change.files.map((file) => (isNotebook(file.path) ? diffOfCells(file, change) : file)),
  );
  // Where the diff stays JSON, the file must too, or no quote would be found.
  const raw = new Set(files.filter(({ path, notebook }) => isNotebook(path) && !notebook).map(({ path }) => path));
  const hasCells = (path: string) => isNotebook(path) && !raw.has(path);
  return { ...change, files, head: showingCells(change.head, hasCells), base: showingCells(change.base, hasCells) };
}

/** `part` with the whole of each cell that it edits. `whole` is the file's diff, of which `part` has some hunks. */
export async function showWholeCells(part: FileDiff, whole: FileDiff, head: Snapshot): Promise<FileDiff> {
  const { text } = part.notebook ? await head.read(part.path) : {};
  return text ? { ...part, hunks: withWholeCells(part.hunks, whole.hunks, splitLines(text)) } : part;
}

async function diffOfCells(file: FileDiff, { base, head }: Change): Promise<FileDiff> {
  const before = file.status === 'added' ? NO_CELLS : await readCells(base, file.oldPath, file, 'deleted');
  const after = file.status === 'deleted' ? NO_CELLS : await readCells(head, file.path, file, 'added');
  if (!before || !after || file.content !== 'text') return file;
  const notebook = { jsonHunks: file.hunks };
  if (before.aligned && after.aligned) {
    const hunks = hunksInCells(file.hunks, before, after);
    // A cell can change its type, from text to code, with no edit to its lines. Only the JSON shows that.
    const [old, current] = [before, after].map((cells) => textOf(cells).replace(/^\n/gm, ''));
    return hunks.length > 0 || old === current ? { ...file, notebook, hunks } : file;
  }
  const hunks = await compareTexts(textOf(before), textOf(after));
  return hunks ? { ...file, notebook, opaque: true, hunks } : file;
}

/** Nothing if the notebook is damaged, or if the diff is from another version of it, as a saved diff can be. */
async function readCells(snapshot: Snapshot, path: string, { hunks }: FileDiff, side: 'added' | 'deleted') {
  const { text = '' } = await snapshot.read(path);
  const lines = splitLines(text);
  const edits = linesOf(hunks).filter(({ kind }) => kind === side);
  const matches = edits.every((line) => lines[(side === 'added' ? line.new : line.old) - 1] === line.text);
  return matches ? cellsOf(text) : undefined;
}

function showingCells(snapshot: Snapshot, hasCells: (path: string) => boolean): Snapshot {
  const cellsAt = memoized(async (path: string) => cellsOf((await snapshot.read(path)).text ?? ''));

  async function inCells(match: SearchResult['matches'][number]) {
    const cells = hasCells(match.path) && (await cellsAt(match.path));
    if (!cells) return [match];
    const text = cells.aligned && cells.lines[match.line - 1];
    return text ? [{ ...match, text }] : [];
  }

  return {
    ...snapshot,
    paths: () => snapshot.paths(),
    async read(path) {
      const cells = hasCells(path) && (await cellsAt(path));
      return cells ? { text: textOf(cells) } : snapshot.read(path);
    },
    async search(query) {
      const found = await snapshot.search(query);
      return { ...found, matches: (await Promise.all(found.matches.map(inCells))).flat() };
    },
  };
}
