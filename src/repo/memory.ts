import type { SearchQuery, Snapshot } from '../core/snapshot.ts';
import { splitLines } from '../util/decode.ts';
import { lazy } from '../util/lazy.ts';
import { withDeadline } from './deadline.ts';

/** For a change that comes with no repository. */
export const EMPTY_SNAPSHOT: Snapshot = {
  paths: async () => new Set(),
  read: async () => ({ problem: 'missing' }),
  search: async () => ({ matches: [], truncated: false }),
};

/** `below` with some files replaced, added or (where the text is undefined) removed. */
export function overlay(below: Snapshot, files: ReadonlyMap<string, string | undefined>): Snapshot {
  return {
    paths: lazy(async () => {
      const all = [...(await below.paths()), ...files.keys()].sort();
      return new Set(all.filter((path) => !files.has(path) || files.get(path) !== undefined));
    }),
    async read(path) {
      if (!files.has(path)) return below.read(path);
      const text = files.get(path);
      return text === undefined ? { problem: 'missing' } : { text };
    },
    async search(query) {
      const { include = () => true, limit } = query;
      const rest = await below.search({ ...query, include: (path) => include(path) && !files.has(path) });
      const lines = [...files]
        .filter(([path]) => include(path))
        .flatMap(([path, text = '']) => splitLines(text).map((line, index) => ({ path, line: index + 1, text: line })));
      const matches = [...matching(lines, query), ...rest.matches];
      return { matches: matches.slice(0, limit), truncated: rest.truncated || matches.length > limit };
    },
  };
}

function matching<T extends { text: string }>(lines: T[], { patterns, match }: SearchQuery): T[] {
  const sources = patterns.map((pattern) => (match === 'regex' ? pattern : pattern.replace(/[^\w\s]/g, '\\$&')));
  const source = sources.map((each) => (match === 'word' ? `\\b${each}\\b` : each)).join('|');
  return withDeadline(() => {
    const pattern = new RegExp(source);
    return lines.filter(({ text }) => pattern.test(text));
  }, 'The pattern is invalid or too costly. Use a simpler one.');
}
