import * as z from 'zod/mini';
import type { Change } from '../core/change.ts';
import { findPlaces } from '../findings/place.ts';
import { outline } from '../structure/outline.ts';
import { say } from './templates.ts';
import { defineTool, page, type Tool } from './tool.ts';
import { readFile } from './tools/read-file.ts';
import { search } from './tools/search.ts';
import { matchingPaths, readText, resolvePath, sourceOf } from './workspace.ts';

const PATHS_PER_PAGE = 200;
const MOST_PLACES = 10;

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
      const paths = matchingPaths(inside, glob, folder).slice(skipped);
      const note = (shown: number) => say('more-files', { left: paths.length - shown, offset: skipped + shown });
      return page(paths.slice(0, PATHS_PER_PAGE), room, { total: paths.length, note });
    },
  );

const outlineFile = (change: Change) =>
  defineTool('outline', { path: z.string() }, async ({ path }, room) => {
    const definitions = await outline(path, await readText(change, path));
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
