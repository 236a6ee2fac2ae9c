import type { SearchQuery, SearchResult, Snapshot } from '../core/snapshot.ts';
import { memoized } from '../util/lazy.ts';
import { cellsOf, textOf } from './notebook.ts';

/** Matches in outputs are dropped after a search, so a search that had some is repeated with this limit. */
const MATCHES_WITH_OUTPUTS = 5000;

/** The tree with each notebook as the text of its cells, both to read and to search. */
export function showingCells(snapshot: Snapshot, hasCells: (path: string) => boolean): Snapshot {
  const cellsAt = memoized(async (path: string) => cellsOf((await snapshot.read(path)).text ?? ''));

  async function inCells(match: SearchResult['matches'][number], { patterns }: SearchQuery) {
    const cells = hasCells(match.path) && (await cellsAt(match.path));
    if (!cells) return [match];
    const withText = (line: number, text?: string) => (text ? [{ ...match, line, text }] : []);
    if (cells.aligned) return withText(match.line, cells.lines[match.line - 1]);
    const isMatch = (text = '') => patterns.some((pattern) => asInFile(text).includes(pattern));
    return cells.lines.flatMap((text, index) => (isMatch(text) ? withText(index + 1, text) : []));
  }

  async function search(query: SearchQuery): Promise<SearchResult> {
    const found = await snapshot.search(query);
    const matches = (await Promise.all(found.matches.map((match) => inCells(match, query)))).flat();
    if (!found.truncated || matches.length >= query.limit || query.limit >= MATCHES_WITH_OUTPUTS) {
      return { ...found, matches };
    }
    const more = await search({ ...query, limit: MATCHES_WITH_OUTPUTS });
    return {
      matches: more.matches.slice(0, query.limit),
      truncated: more.truncated || more.matches.length > query.limit,
    };
  }

  /** Text that JSON escapes needs a search of its own in the notebooks. */
  async function searchAsWritten(query: SearchQuery): Promise<SearchResult> {
    const escaped = query.patterns.map(asInFile);
    if (query.match !== 'text' || escaped.join() === query.patterns.join()) return search(query);
    const among = (wanted: boolean) => (path: string) => hasCells(path) === wanted && (query.include?.(path) ?? true);
    const found = await search({ ...query, include: among(false) });
    if (found.truncated || ![...(await snapshot.paths())].some(among(true))) return found;
    const limit = query.limit - found.matches.length;
    const inNotebooks = await search({ ...query, patterns: escaped, include: among(true), limit });
    return { ...inNotebooks, matches: [...found.matches, ...inNotebooks.matches] };
  }

  return {
    paths: () => snapshot.paths(),
    async read(path) {
      const cells = hasCells(path) && (await cellsAt(path));
      return cells ? { text: textOf(cells) } : snapshot.read(path);
    },
    search: searchAsWritten,
  };
}

const asInFile = (code: string): string => JSON.stringify(code).slice(1, -1);
