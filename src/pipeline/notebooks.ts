import { type Cells, cellsOf, hunksInCells, isNotebook, textOf, withWholeCells } from '../content/notebook.ts';
import { showingCells } from '../content/notebook-snapshot.ts';
import type { Change } from '../core/change.ts';
import type { FileDiff } from '../core/diff.ts';
import type { Snapshot } from '../core/snapshot.ts';
import { linesOf } from '../diff/lines.ts';
import { compareTexts } from '../diff/texts.ts';
import { splitLines } from '../util/decode.ts';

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
  if (file.content !== 'text') return file;
  const oldText = file.status === 'added' ? '' : await readVersion(base, file.oldPath, file, 'deleted');
  const newText = file.status === 'deleted' ? '' : await readVersion(head, file.path, file, 'added');
  if (oldText === undefined || newText === undefined) return file;
  const after = newText ? cellsOf(newText) : NO_CELLS;
  if (!after) return file;
  // The new cells can be shown even if the old version was empty or damaged.
  const before = cellsOf(oldText) ?? NO_CELLS;
  const notebook = { jsonHunks: file.hunks };
  if (before.aligned && after.aligned) {
    const hunks = hunksInCells(file.hunks, before, after);
    // The cells can differ with no edit near their text, as when one changes its type. Only the JSON shows that.
    const [old, current] = [before, after].map((cells) => textOf(cells).replace(/^\n/gm, ''));
    return hunks.length > 0 || old === current ? { ...file, notebook, hunks } : file;
  }
  const hunks = await compareTexts(textOf(before), textOf(after));
  return hunks ? { ...file, notebook, opaque: true, hunks } : file;
}

/** Nothing if the diff is from another version of the file, as a saved diff can be. */
async function readVersion(snapshot: Snapshot, path: string, { hunks }: FileDiff, side: 'added' | 'deleted') {
  const { text = '' } = await snapshot.read(path);
  const lines = splitLines(text);
  const edits = linesOf(hunks).filter(({ kind }) => kind === side);
  const matches = edits.every((line) => lines[(side === 'added' ? line.new : line.old) - 1] === line.text);
  return matches ? text : undefined;
}
