import type { Snapshot } from '../core/snapshot.ts';
import { foldersAbove } from '../diff/paths.ts';
import { selectPaths } from '../repo/globs.ts';
import { splitLines } from '../util/decode.ts';

/** What .gitattributes says of a path: set, unset, or nothing. */
export type Linguist = (path: string, attribute: 'generated' | 'vendored') => boolean | undefined;

const RULE = /^\s*(?:"([^"]+)"|([^\s#!]\S*))(.*)/;
const ATTRIBUTE = /\s([-!]?)linguist-(generated|vendored)(?:=(\S*))?(?!\S)/g;

/** Read from the tree, since `git check-attr` cannot do that before git 2.40. */
export async function loadLinguist(policy: Snapshot, paths: string[]): Promise<Linguist> {
  const values = new Map<string, boolean | undefined>();
  // Outermost first, so that a nearer or later rule overrides.
  for (const folder of foldersAbove(paths)) {
    const rules = splitLines((await policy.read(`${folder}.gitattributes`)).text ?? '').flatMap(rulesOn);
    if (rules.length === 0) continue;
    const inside = paths.filter((path) => path.startsWith(folder)).map((path) => path.slice(folder.length));
    for (const { glob, attribute, set } of rules) {
      for (const path of selectPaths([glob], inside)) values.set(`${attribute} ${folder}${path}`, set);
    }
  }
  return (path, attribute) => values.get(`${attribute} ${path}`);
}

function rulesOn(line: string) {
  const [, quoted = '', glob = quoted, attributes = ''] = RULE.exec(line) ?? [];
  return [...attributes.matchAll(ATTRIBUTE)].map(([, sign, attribute, value]) => ({
    glob,
    attribute,
    set: sign === '!' ? undefined : !sign && value !== 'false',
  }));
}
