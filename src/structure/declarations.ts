import { splitLines } from '../util/decode.ts';
import { languageOf } from './languages.ts';
import { readTree } from './parser.ts';
import { plainOutline } from './plain-outline.ts';
import { treeOutline } from './tree-outline.ts';
import type { Declaration } from './types.ts';

const CACHED_CHARS = 8_000_000;

/** By language and text, the least recently used first. */
const cache = new Map<string, Promise<Declaration[]>>();
let cachedChars = 0;

/** What a file declares: from its syntax tree if there is one, else from its layout. */
export function declarations(path: string, text: string): Promise<Declaration[]> {
  const key = `${/\.\w+$/.exec(path)?.[0]}\0${text}`;
  const result = cache.get(key) ?? read(path, text);
  if (!cache.delete(key)) cachedChars += key.length;
  cache.set(key, result);
  for (const oldest of cache.keys()) {
    if (cachedChars <= CACHED_CHARS) break;
    cache.delete(oldest);
    cachedChars -= oldest.length;
  }
  return result;
}

async function read(path: string, text: string): Promise<Declaration[]> {
  const grammar = languageOf(path)?.grammar;
  const parsed = grammar && (await readTree(grammar, text, (root) => treeOutline(root, grammar)));
  return parsed ?? plainOutline(splitLines(text));
}
