import { splitLines } from '../decode.ts';
import { foldersAbove } from '../diff/paths.ts';
import { matcher } from '../globs.ts';
import type { Snapshot } from '../repo/snapshot.ts';

/** What .gitattributes says of a path: set, unset, or nothing. */
export type Linguist = (path: string, attribute: 'generated' | 'vendored') => boolean | undefined;

/** Read from the tree, since `git check-attr` cannot do that before git 2.40. */
export async function loadLinguist(policy: Snapshot, paths: string[]): Promise<Linguist> {
  const files = await Promise.all(
    foldersAbove(paths).map(async (folder) => rulesIn(folder, (await policy.read(`${folder}.gitattributes`)).text)),
  );
  const rules = files.flat();
  return (path, attribute) => rules.findLast((rule) => rule.attribute === attribute && rule.matches(path))?.set;
}

function rulesIn(folder: string, text = '') {
  return splitLines(text).flatMap((line) => {
    const [, quoted, glob = quoted, attributes = ''] = /^\s*(?:"([^"]+)"|([^\s#!]\S*))(.*)/.exec(line) ?? [];
    return [...attributes.matchAll(/\s([-!]?)linguist-(generated|vendored)(=false)?/g)].map(
      ([, sign, attribute, off]) => {
        const matches = matcher([glob ?? '']);
        return {
          attribute,
          set: sign === '!' ? undefined : !sign && !off,
          matches: (path: string) => path.startsWith(folder) && matches(path.slice(folder.length)),
        };
      },
    );
  });
}
