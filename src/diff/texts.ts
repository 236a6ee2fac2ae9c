import type { Hunk } from '../core/diff.ts';
import { splitLines } from '../util/decode.ts';
import { parseHunks } from './parse.ts';

/** The hunks between two texts that git cannot compare; nothing if finding them takes too long. */
export async function compareTexts(before: string, after: string): Promise<Hunk[] | undefined> {
  const { createPatch } = await import('diff');
  const patch = createPatch('', before, after, '', '', { context: 3, timeout: 2000 });
  return patch === undefined ? undefined : parseHunks(splitLines(patch));
}
