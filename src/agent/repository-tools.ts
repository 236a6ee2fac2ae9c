import * as z from 'zod/mini';
import { SKILL_FOLDER } from '../config/guidance.ts';
import { splitLines } from '../decode.ts';
import { slice } from '../diff/lines.ts';
import { numberPassage } from '../diff/number.ts';
import { nameOf } from '../diff/paths.ts';
import { UsageError } from '../errors.ts';
import { findPlaces } from '../findings/place.ts';
import type { Change } from '../forges/forge.ts';
import { matcher } from '../globs.ts';
import type { Snapshot } from '../repo/snapshot.ts';
import { clip } from '../safety/text.ts';
import { outline } from '../structure/outline.ts';
import { say } from './templates.ts';
import { defineTool, page, type Tool } from './tool.ts';
import { resolvePath, sourceOf } from './workspace.ts';

const PATHS_PER_PAGE = 200;
const LINES_PER_PAGE = 400;
const MOST_MATCHES = 50;
const MOST_WILDCARDS = 5;

const text = z.optional(z.string());
const number = z.optional(z.coerce.number());

/** All that a model can reach: two read-only trees. */
export function repositoryTools(change: Change): Tool[] {
  return [listFiles, readFile, search, outlineFile, findLine].map((tool) => tool(change));
}

const listFiles = ({ head }: Change) =>
  defineTool('list_files', { path: text, glob: text, page: number }, async ({ path = '', glob, ...args }, room) => {
    const folder = path.replace(/^\.(?:\/|$)/, '').replace(/[^/]$/, '$&/');
    const matches = globFilter(glob);
    const paths = [...(await head.paths())].filter(
      (each) => `${each}/`.startsWith(folder) && (matches(each) || matches(each.slice(folder.length))),
    );
    const current = Math.max(1, Math.floor(args.page ?? 1));
    const left = paths.length - current * PATHS_PER_PAGE;
    const shown = page(paths.slice((current - 1) * PATHS_PER_PAGE, current * PATHS_PER_PAGE), room);
    return left > 0 ? `${shown}\n${say('more-files', { left, page: current + 1 })}` : shown;
  });

const readFile = (change: Change) =>
  defineTool(
    'read_file',
    { path: z.string(), start_line: number, end_line: number, revision: z.optional(z.enum(['head', 'base'])) },
    async ({ path, start_line = 1, end_line = 0, revision }, room) => {
      const lines = splitLines(await read(change, path, revision));
      const start = Math.max(1, Math.floor(start_line));
      const end = Math.min(end_line >= start ? end_line : Infinity, lines.length);
      if (start > lines.length) return say('past-end', { total: lines.length });

      const passage = slice({ firstLine: 1, lines }, start, Math.min(end, start + LINES_PER_PAGE - 1));
      const more = (shown: number) => say('more-lines', { total: lines.length, next: start + shown });
      const rest = start + passage.lines.length <= end ? [more(passage.lines.length)] : [];
      return page([...numberPassage(passage, Math.min(room, 2000)), ...rest], room, more);
    },
  );

const search = ({ head }: Change) =>
  defineTool('search', { query: z.string(), regex: z.optional(z.boolean()), glob: text }, async (args, room) => {
    const { matches, truncated } = await head.search({
      patterns: [clip(args.query, 1000)],
      match: args.regex ? 'regex' : 'text',
      include: globFilter(args.glob),
      limit: MOST_MATCHES,
    });
    const lines = matches.map(({ path, line, text }) => `${path}:${line}: ${clip(text.trim(), 200)}`);
    return page(truncated ? [...lines, say('more-matches')] : lines, room, () => say('more-matches'));
  });

const outlineFile = (change: Change) =>
  defineTool('outline', { path: z.string() }, async ({ path }, room) => {
    const definitions = await outline(path, await read(change, path));
    return page(
      definitions.map(
        (each) => `${'  '.repeat(each.depth)}${each.startLine}-${each.endLine} ${each.kind} ${clip(each.name, 200)}`,
      ),
      room,
    );
  });

const findLine = (change: Change) =>
  defineTool('find_line', { path: z.string(), quote: z.string() }, async ({ path, quote }, room) => {
    const places = findPlaces(await sourceOf(change, await resolvePath(change, path)), quote);
    if (places.length === 0) return say('no-such-quote', { path });
    const lines = places.map((each) =>
      say('place', { ...each, deleted: each.side === 'LEFT', inline: each.placement === 'inline' }),
    );
    return page(lines, Math.min(room, 1000));
  });

async function read(change: Change, given: string, revision: 'head' | 'base' = 'head'): Promise<string> {
  const path = await resolvePath(change, given);
  if (revision === 'head') return textOf(change.head, path);
  // A skill is the team's word, so it comes from where their settings do.
  if (SKILL_FOLDER.test(path)) return textOf(change.policy, path);
  return textOf(change.base, change.files.find((file) => file.path === path)?.oldPath ?? path);
}

async function textOf(snapshot: Snapshot, path: string): Promise<string> {
  const content = await snapshot.read(path);
  if (content.text !== undefined) return content.text;
  const similar = [...(await snapshot.paths())].find((each) => each !== path && nameOf(each) === nameOf(path));
  throw new UsageError(say(content.problem, { similar }));
}

function globFilter(glob?: string): (path: string) => boolean {
  if (!glob) return () => true;
  // A glob becomes a regular expression, which these could make backtrack for minutes.
  const costly = glob.length > 300 || /[*+]\(|\)[*+]/.test(glob) || glob.split(/\*+/).length - 1 > MOST_WILDCARDS;
  if (costly) throw new UsageError(say('costly-glob'));
  return matcher([glob]);
}
