import * as z from 'zod/mini';
import type { Change } from '../../core/change.ts';
import type { SearchResult } from '../../core/snapshot.ts';
import { numberPassage } from '../../diff/number.ts';
import { clip } from '../../safety/text.ts';
import { languageOf } from '../../structure/languages.ts';
import { nameAround } from '../../structure/outline.ts';
import { readScanned, type ScannedFile } from '../../structure/source.ts';
import { showPath } from '../show-diff.ts';
import { say } from '../templates.ts';
import { defineTool, page } from '../tool.ts';
import { matchingPaths } from '../workspace.ts';

type Match = SearchResult['matches'][number];

const MATCHES_PER_PAGE = 30;
const MOST_SKIPPED = 5000;
/** The lines on each side of a match. By default, only a search with few matches gets any. */
const CONTEXT = { usual: 2, most: 20, fewMatches: 12 };
const LONGEST_QUERY = 1000;
const LINE_WIDTH = 200;

const PARAMETERS = {
  query: z.string(),
  regex: z.optional(z.boolean()),
  glob: z.optional(z.string()),
  context: z.optional(z.coerce.number()),
  offset: z.optional(z.coerce.number()),
};

export const search = ({ head }: Change) =>
  defineTool('search', PARAMETERS, async ({ query, regex, glob, context, offset = 0 }, room) => {
    const paths = new Set(matchingPaths([...(await head.paths())], glob));
    const skipped = clampTo(offset, MOST_SKIPPED);
    const found = await head.search({
      patterns: [query.slice(0, LONGEST_QUERY)],
      match: regex ? 'regex' : 'text',
      include: (path) => paths.has(path),
      limit: skipped + MATCHES_PER_PAGE,
    });
    const matches = found.matches.slice(skipped);
    const sources = await readScanned(head, [...new Set(matches.map(({ path }) => path))]);
    const margin = clampTo(context ?? (matches.length <= CONTEXT.fewMatches ? CONTEXT.usual : 0), CONTEXT.most);
    const passages = matches.map((match, index) =>
      showMatch(match, sources.get(match.path), {
        query,
        margin,
        previous: matches[index - 1],
        next: matches[index + 1],
      }),
    );
    const note = (shown: number) => say('more-matches', { offset: skipped + shown });
    return page(passages, room, { total: found.truncated ? Infinity : passages.length, note });
  });

/** The match and its nearby lines, without what the matches beside it show. */
function showMatch(
  { path, line, text }: Match,
  source: ScannedFile | undefined,
  { query, margin, previous, next }: { query: string; margin: number; previous?: Match; next?: Match },
): string {
  const linesOf = (first: number, last: number) =>
    numberPassage({ firstLine: first, lines: source?.lines.slice(first - 1, last) ?? [] }, LINE_WIDTH);
  const first = Math.max(line - margin, previous?.path === path ? previous.line + margin + 1 : 1);
  const last = Math.min(line + margin, next?.path === path ? next.line - 1 : Infinity);
  const name = source && languageOf(path) ? nameAround(source.declarations, line) : '';
  return [
    ...linesOf(first, line - 1),
    `${showPath(path)}:${line}: ${nearMatch(query, margin > 0 ? text.trimEnd() : text.trim())}${name && `  [in ${name}]`}`,
    ...linesOf(line + 1, last),
  ].join('\n');
}

/** Of a long line, the part that has the match. */
function nearMatch(query: string, line: string): string {
  const at = line.indexOf(query);
  return clip(at + query.length > LINE_WIDTH && at > 40 ? `…${line.slice(at - 40)}` : line, LINE_WIDTH);
}

const clampTo = (value: number, most: number) => Math.min(most, Math.max(0, Math.floor(value)));
