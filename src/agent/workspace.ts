import type { Change } from '../core/change.ts';
import type { Snapshot } from '../core/snapshot.ts';
import type { Source } from '../findings/place.ts';
import { splitLines } from '../util/decode.ts';

/** The repository's own spelling of a path that a model gave. Anything else comes back as it is, and names no file. */
export async function resolvePath({ files, head }: Change, given: string): Promise<string> {
  const paths = await head.paths();
  const plain = given.trim().replace(/^\.\//, '');
  for (const spelling of [given, plain, plain.replaceAll('\\', '/'), plain.replace(/^[ab]\//, '')]) {
    if (paths.has(spelling)) return spelling;
    const file = files.find(({ path, oldPath }) => path === spelling || oldPath === spelling);
    if (file) return file.path;
  }
  return plain;
}

export async function sourceOf({ files, head, base }: Change, path: string): Promise<Source> {
  const diff = files.find((file) => file.path === path);
  const [after, before] = await Promise.all([readLines(head, path), diff && readLines(base, diff.oldPath)]);
  return { diff, head: after, base: before };
}

async function readLines(snapshot: Snapshot, path: string): Promise<string[] | undefined> {
  const { text } = await snapshot.read(path);
  return text === undefined ? undefined : splitLines(text);
}
