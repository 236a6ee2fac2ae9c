import type { SearchResult, Snapshot } from '../core/snapshot.ts';

export type Mention = SearchResult['matches'][number];

const MOST_MATCHES = 20_000;
/** A name that has this many matches already is left out of a second search. */
const ENOUGH_MATCHES = 200;

/** The lines on which each name stands as a word. It is not `complete` if the search was cut short, or failed. */
export async function findMentions(
  tree: Snapshot,
  names: string[],
  include: (path: string) => boolean,
): Promise<{ mentions: Map<string, Mention[]>; complete: boolean }> {
  const first = await search(tree, names, include);
  const tooFew = names.filter((name) => (first.mentions.get(name)?.length ?? 0) < ENOUGH_MATCHES);
  if (first.complete || tooFew.length === names.length) return first;
  // Common names used up the first search before it reached the end of the tree.
  const second = await search(tree, tooFew, include);
  return { mentions: new Map([...first.mentions, ...second.mentions]), complete: false };
}

async function search(tree: Snapshot, names: string[], include: (path: string) => boolean) {
  const mentions = new Map<string, Mention[]>();
  if (names.length === 0) return { mentions, complete: true };
  const wanted = new Set(names);
  const words = new Set(names.flatMap((name) => name.match(/\w+/)?.[0] ?? []));
  const { matches, truncated } = await tree
    .search({ patterns: [...words], match: 'word', include, limit: MOST_MATCHES })
    .catch((): SearchResult => ({ matches: [], truncated: true }));

  for (const match of matches) {
    // Ruby's names may end in a mark.
    const found = match.text.match(/[\p{L}\w$]+[?!]?/gu)?.flatMap((word) => [word, word.replace(/^\$|[?!]$/g, '')]);
    for (const name of new Set(found?.filter((word) => wanted.has(word)))) {
      const list = mentions.get(name) ?? [];
      list.push(match);
      mentions.set(name, list);
    }
  }
  return { mentions, complete: !truncated };
}
