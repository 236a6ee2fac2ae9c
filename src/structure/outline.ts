import type { DiffLine, FileDiff } from '../core/diff.ts';
import { linesOf } from '../diff/lines.ts';
import { declarations } from './declarations.ts';
import { languageOf } from './languages.ts';
import { plainOutline } from './plain-outline.ts';
import type { Declaration, Definition } from './types.ts';

export type { Definition };

const MOST_DELETED_DEFINITIONS = 30;
/** Of a file with no definitions, this many lines say what it was. */
const OPENING_LINES = 5;

/** The definitions in a file, in the order of its text. */
export async function outline(path: string, text: string): Promise<Definition[]> {
  const found = await declarations(path, text);
  return found.map(({ name, kind, startLine, endLine, depth }) => ({ name, kind, startLine, endLine, depth }));
}

/** The lines that name a deleted file's definitions. If there are many, the outermost ones that are not private. */
export function outlineOfDeleted({ path, hunks }: FileDiff): DiffLine[] {
  const lines = linesOf(hunks);
  const found = languageOf(path) ? plainOutline(lines.map(({ text }) => text)) : [];
  if (found.length === 0) return lines.slice(0, OPENING_LINES);
  const rank = ({ depth, kind, signature }: Declaration) =>
    depth + (kind === 'field' || kind === 'constant' ? 2 : 0) + (/\bprivate\b/.test(signature) ? 4 : 0);
  return found
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MOST_DELETED_DEFINITIONS)
    .flatMap(({ bodyLine, signature }) => lines[bodyLine - signature.split('\n').length] ?? []);
}

/** The definitions that hold a line, outermost first, as in `Cart.total`. Empty outside any. */
export function nameAround(definitions: Declaration[], line: number): string {
  const around = definitions.filter(
    ({ kind, startLine, endLine }) => startLine <= line && line <= endLine && kind !== 'module' && kind !== 'field',
  );
  const names = around.map(({ name }) => name);
  // A method in Go or C++ stands outside its type.
  return [...(around[0]?.owner ? [around[0].owner] : []), ...names].slice(-2).join('.');
}
