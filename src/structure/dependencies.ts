import type { FileDiff } from '../core/diff.ts';
import { changedLines } from '../diff/lines.ts';
import { languageOf } from './languages.ts';
import { namesDefinedIn } from './references.ts';

/**
 * Pairs of a file and another whose edits use a name that the first one's hunks define, the pairs with the most such
 * names first. It reads only the diff, so it is a cheap guess.
 */
export function findDependencies(files: FileDiff[]): [definer: FileDiff, user: FileDiff][] {
  const code = files.filter(({ path }) => languageOf(path));
  // A name that several files define belongs to none of them.
  const definers = new Map<string, FileDiff | undefined>();
  for (const file of code) {
    const hunks = file.hunks.map(({ heading, lines }) => `${heading}\n${lines.map(({ text }) => text).join('\n')}`);
    for (const name of namesDefinedIn(hunks.join('\n'))) definers.set(name, definers.has(name) ? undefined : file);
  }

  const pairs = code.flatMap((user) => {
    const counts = new Map<FileDiff, number>();
    const edits = changedLines(user).map(({ text }) => text);
    for (const name of new Set(edits.join('\n').match(/[A-Za-z_]\w+/g))) {
      const definer = definers.get(name);
      if (definer && definer !== user) counts.set(definer, (counts.get(definer) ?? 0) + 1);
    }
    return [...counts].map(([definer, count]) => ({ definer, user, count }));
  });
  return pairs.sort((a, b) => b.count - a.count).map(({ definer, user }) => [definer, user]);
}
