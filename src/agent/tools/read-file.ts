import * as z from 'zod/mini';
import { isTest } from '../../content/names.ts';
import type { Change } from '../../core/change.ts';
import { numberPassage } from '../../diff/number.ts';
import { clip } from '../../safety/text.ts';
import { declarations } from '../../structure/declarations.ts';
import { isOwnCode, languageOf } from '../../structure/languages.ts';
import { findDefiningFiles, startWithComment, withoutForwardDeclarations } from '../../structure/locate.ts';
import { readScanned } from '../../structure/source.ts';
import { splitLines } from '../../util/decode.ts';
import { showPath } from '../show-diff.ts';
import { say } from '../templates.ts';
import { defineTool, page } from '../tool.ts';
import { readText, resolvePath } from '../workspace.ts';

type Revision = 'head' | 'base' | undefined;

const LINES_PER_PAGE = 300;
const MOST = { filesParsed: 12, definitionsShown: 3, placesNamed: 12 };

const PARAMETERS = {
  path: z.optional(z.string()),
  symbol: z.optional(z.string()),
  start_line: z.optional(z.coerce.number()),
  end_line: z.optional(z.coerce.number()),
  revision: z.optional(z.enum(['head', 'base'])),
};

export const readFile = (change: Change) =>
  defineTool('read_file', PARAMETERS, async ({ path, symbol, start_line, end_line = 0, revision }, room) => {
    // A model that goes on with a long definition may give its symbol again.
    if (symbol && !(path && start_line)) return readSymbol(change, clip(symbol, 200), path, revision, room);
    if (!path) return say('no-target');
    const lines = splitLines(await readText(change, path, revision));
    const start = Math.max(1, Math.floor(start_line ?? 1));
    if (start > lines.length) return say('past-end', { total: lines.length });
    return showRange(lines, start, end_line >= start ? end_line : lines.length, room);
  });

function showRange(lines: string[], start: number, end: number, room: number): string {
  const wanted = lines.slice(start - 1, end);
  const numbered = numberPassage({ firstLine: start, lines: wanted.slice(0, LINES_PER_PAGE) });
  const note = (shown: number) => say('more-lines', { total: lines.length, next: start + shown });
  return page(numbered, room, { total: wanted.length, note });
}

/** A symbol that is not in the given file is looked for in the others, which saves the model a turn. */
async function readSymbol(change: Change, symbol: string, given: string | undefined, revision: Revision, room: number) {
  const path = given && (await resolvePath(change, given));
  const inFile = path ? await definitionsIn(change, [path], symbol, revision) : [];
  const found =
    inFile.length > 0
      ? inFile
      : await definitionsIn(change, await filesFor(change, symbol, revision), symbol, revision);
  if (found.length === 0) return say('no-such-symbol', { symbol });

  const shown = found.slice(0, MOST.definitionsShown);
  const texts = shown.map(({ path, lines, declaration: { startLine, endLine } }) => {
    const code = showRange(lines, startWithComment(lines, startLine), endLine, room / shown.length);
    return inFile.length > 0 ? code : `=== ${showPath(path)}\n${code}`;
  });
  const places = found
    .slice(shown.length, shown.length + MOST.placesNamed)
    .map(({ path, declaration }) => `${showPath(path)}:${declaration.startLine}`);
  return [...texts, ...(places.length > 0 ? [say('more-definitions', { places: places.join(', ') })] : [])].join('\n');
}

/** The readable files that may define the symbol. Those that define its type come first, then changed ones. */
async function filesFor(change: Change, symbol: string, revision: Revision): Promise<string[]> {
  const { name, owner } = parseSymbol(symbol);
  const words = [name, owner].flatMap((each) => each?.match(/\w+/)?.[0] ?? []);
  const include = (path: string) => languageOf(path) !== undefined && isOwnCode(path);
  const tree = change[revision ?? 'head'];
  const defining = await findDefiningFiles(tree, words, include);
  const [ofName = [], ofOwner = []] = words.map((word) => defining.get(word));
  const changed = new Set(change.files.map(({ path }) => path));
  const rank = (path: string) =>
    4 * Number(ofOwner.includes(path)) + Number(changed.has(path)) - 2 * Number(isTest(path));
  const likeliest = [...new Set([...ofName, ...ofOwner])].sort((a, b) => rank(b) - rank(a)).slice(0, MOST.filesParsed);
  return [...(await readScanned(tree, likeliest)).keys()];
}

async function definitionsIn(change: Change, paths: string[], symbol: string, revision: Revision) {
  const { name, owner } = parseSymbol(symbol);
  const all = [];
  for (const path of paths) {
    const text = await readText(change, path, revision);
    const named = (await declarations(path, text)).filter((each) => each.name === name);
    all.push(...named.map((declaration) => ({ path, lines: splitLines(text), declaration })));
  }
  // What stands before the name may also be a module.
  const owned = all.filter(({ declaration }) => declaration.owner === owner);
  return withoutForwardDeclarations(owned.length > 0 ? owned : all.filter((each) => !owner || !each.declaration.owner));
}

/** Takes `Cart.total`, `Cart::total`, `Cart#total`, `(*Cart).total` and `def total()` alike. */
function parseSymbol(symbol: string): { name?: string; owner?: string } {
  const path =
    symbol
      .replace(/(?<=\w)\(.*/, '')
      .trim()
      .split(' ')
      .at(-1) ?? '';
  const [name, owner] = (path.match(/(?:(?<![\w)])#)?[\p{L}\w$]+[?!]?/gu) ?? []).reverse();
  return { name, owner };
}
