import { SKILL_FOLDER } from '../config/guidance.ts';
import type { Change } from '../core/change.ts';
import { UsageError } from '../core/errors.ts';
import type { Snapshot } from '../core/snapshot.ts';
import { originOfDroppedLine } from '../diff/moves.ts';
import { nameOf } from '../diff/paths.ts';
import { findPlaces, type Source } from '../findings/place.ts';
import { selectPaths, withImplicitInclude } from '../repo/globs.ts';
import { splitLines } from '../util/decode.ts';
import { say } from './templates.ts';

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

/** The file that a quote is from: the one that the model named, unless it quotes a line that moved code lost. */
export async function resolveQuotedPath(change: Change, given: string, quote: string): Promise<string> {
  const path = await resolvePath(change, given);
  if (findPlaces(await sourceOf(change, path), quote).length > 0) return path;
  const origin = originOfDroppedLine(change.files, path, quote);
  return change.files.find(({ oldPath }) => oldPath === origin)?.path ?? path;
}

export async function sourceOf({ files, head, base }: Change, path: string): Promise<Source> {
  const diff = files.find((file) => file.path === path);
  const [after, before] = await Promise.all([readLines(head, path), diff && readLines(base, diff.oldPath)]);
  return { diff, head: after, base: before };
}

/** The text of the file that a model named. Throws what to tell the model if there is none. */
export async function readText(change: Change, given: string, revision?: 'head' | 'base'): Promise<string> {
  const path = await resolvePath(change, given);
  // A skill is the team's own text, so it comes from where their settings do, unless the change's version is asked for.
  if (revision !== 'head' && SKILL_FOLDER.test(path) && (await change.policy.paths()).has(path)) {
    return textOf(change.policy, path);
  }
  const file = change.files.find((each) => each.path === path);
  if (revision === 'base') return textOf(change.base, file?.oldPath ?? path);
  if (file?.status === 'deleted') throw new UsageError(say('deleted'));
  return textOf(change.head, path);
}

/** The paths that match `glob`, whether it is written from the root or from `folder`. */
export function matchingPaths(paths: string[], glob: string | undefined, folder = ''): string[] {
  if (!glob) return paths;
  const fromFolder = folder ? [glob.replace(/^!?/, (sign) => sign + folder)] : [];
  return selectPaths(withImplicitInclude([glob, ...fromFolder]), paths);
}

async function textOf(snapshot: Snapshot, path: string): Promise<string> {
  const content = await snapshot.read(path);
  if (content.text !== undefined) return content.text;
  const similar = [...(await snapshot.paths())].find((each) => each !== path && nameOf(each) === nameOf(path));
  throw new UsageError(say(content.problem, { similar }));
}

async function readLines(snapshot: Snapshot, path: string): Promise<string[] | undefined> {
  const { text } = await snapshot.read(path);
  return text === undefined ? undefined : splitLines(text);
}
