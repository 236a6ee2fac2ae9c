import { declarations } from './declarations.ts';
import type { Definition } from './types.ts';

export type { Definition };

/** The definitions in a file, in the order of its text. */
export async function outline(path: string, text: string): Promise<Definition[]> {
  const found = await declarations(path, text);
  return found.map(({ name, kind, startLine, endLine, depth }) => ({ name, kind, startLine, endLine, depth }));
}
