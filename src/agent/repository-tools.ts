import * as z from 'zod/mini';
import { SKILL_FOLDER } from '../config/guidance.ts';
import type { Change } from '../core/change.ts';
import { UsageError } from '../core/errors.ts';
import type { Snapshot } from '../core/snapshot.ts';
import { numberPassage } from '../diff/number.ts';
import { nameOf } from '../diff/paths.ts';
import { findPlaces } from '../findings/place.ts';
import { selectPaths, withImplicitInclude } from '../repo/globs.ts';
import { clip } from '../safety/text.ts';
import { outline } from '../structure/outline.ts';
import { splitLines } from '../util/decode.ts';
import { say } from './templates.ts';
import { defineTool, page, type Tool } from './tool.ts';
import { resolvePath, sourceOf } from './workspace.ts';

const PATHS_PER_PAGE = 200;
const LINES_PER_PAGE = 400;
const MOST_MATCHES = 50;
const MOST_PLACES = 10;
const LONGEST_QUERY = 1000;
const MATCH_WIDTH = 200;

const text = z.optional(z.string());
const number = z.optional(z.coerce.number());

/** All that a model can reach: two read-only trees. */
export function repositoryTools(change: Change): Tool[] {
  return [listFiles, readFile, search, outlineFile, findLine].map((tool) => tool(change));
}

const listFiles = ({ head }: Change) =>
  defineTool(
    'list_files',
    { path: text, glob: text, offset: number },
    async ({ path = '', glob, offset = 0 }, room) => {
      const folder = path.replace(/^\.(?:\/|$)/, '').replace(/[^/]$/, '$&/');
      const inside = [...(await head.paths())].filter((each) => `${each}/`.startsWith(folder));
      const skipped = Math.max(0, Math.floor(offset));
      const paths = narrow(inside, glob, folder).slice(skipped);
      const note = (shown: number) => say('more-files', { left: paths.length - shown, offset: skipped + shown });
      return page(paths.slice(0, PATHS_PER_PAGE), room, { total: paths.length, note });
    },
  );

const readFile = (change: Change) =>
  defineTool(
    'read_file',
    { path: z.string(), start_line: number, end_line: number, revision: z.optional(z.enum(['head', 'base'])) },
    async ({ path, start_line = 1, end_line = 0, revision }, room) => {
      const lines = splitLines(await read(change, path, revision));
      const start = Math.max(1, Math.floor(start_line));
      if (start > lines.length) return say('past-end', { total: lines.length });

      const wanted = lines.slice(start - 1, end_line >= start ? end_line : undefined);
      const numbered = numberPassage({ firstLine: start, lines: wanted.slice(0, LINES_PER_PAGE) });
      const note = (shown: number) => say('more-lines', { total: lines.length, next: start + shown });
      return page(numbered, room, { total: wanted.length, note });
    },
  );

const search = ({ head }: Change) =>
  defineTool('search', { query: z.string(), regex: z.optional(z.boolean()), glob: text }, async (args, room) => {
    const paths = new Set(narrow([...(await head.paths())], args.glob));
    const { matches, truncated } = await head.search({
      patterns: [args.query.slice(0, LONGEST_QUERY)],
      match: args.regex ? 'regex' : 'text',
      include: (path) => paths.has(path),
      limit: MOST_MATCHES,
    });
    const lines = matches.map(({ path, line, text }) => `${path}:${line}: ${around(args.query, text.trim())}`);
    return page(lines, room, { total: truncated ? Infinity : lines.length, note: () => say('more-matches') });
  });

const outlineFile = (change: Change) =>
  defineTool('outline', { path: z.string() }, async ({ path }, room) => {
    const definitions = await outline(path, await read(change, path));
    const lines = definitions.map(
      ({ depth, startLine, endLine, kind, name }) => `${'  '.repeat(depth)}${startLine}-${endLine} ${kind} ${name}`,
    );
    return page(lines, room);
  });

const findLine = (change: Change) =>
  defineTool('find_line', { path: z.string(), quote: z.string() }, async ({ path, quote }, room) => {
    const places = findPlaces(await sourceOf(change, await resolvePath(change, path)), quote);
    if (places.length === 0) return page([say('no-such-quote', { path })], room);
    const lines = places
      .slice(0, MOST_PLACES)
      .map((each) => say('place', { ...each, deleted: each.side === 'LEFT', inline: each.placement === 'inline' }));
    return page(lines, room, { total: places.length });
  });

async function read(change: Change, given: string, revision?: 'head' | 'base'): Promise<string> {
  const path = await resolvePath(change, given);
  // A skill is the team's word, so it comes from where their settings do, unless the change's version is asked for.
  if (revision !== 'head' && SKILL_FOLDER.test(path) && (await change.policy.paths()).has(path)) {
    return textOf(change.policy, path);
  }
  const file = change.files.find((each) => each.path === path);
  if (revision === 'base') return textOf(change.base, file?.oldPath ?? path);
  if (file?.status === 'deleted') throw new UsageError(say('deleted'));
  return textOf(change.head, path);
}

async function textOf(snapshot: Snapshot, path: string): Promise<string> {
  const content = await snapshot.read(path);
  if (content.text !== undefined) return content.text;
  const similar = [...(await snapshot.paths())].find((each) => each !== path && nameOf(each) === nameOf(path));
  throw new UsageError(say(content.problem, { similar }));
}

/** The paths that match `glob`, whether it is written from the root or from `folder`. */
function narrow(paths: string[], glob: string | undefined, folder = ''): string[] {
  if (!glob) return paths;
  const fromFolder = folder ? [glob.replace(/^!?/, (sign) => sign + folder)] : [];
  return selectPaths(withImplicitInclude([glob, ...fromFolder]), paths);
}

/** Of a long line, the part that has the match. */
function around(query: string, line: string): string {
  const at = line.indexOf(query);
  return clip(at + query.length > MATCH_WIDTH && at > 40 ? `…${line.slice(at - 40)}` : line, MATCH_WIDTH);
}
