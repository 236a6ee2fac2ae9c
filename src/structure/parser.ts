import type { Node, Parser } from 'web-tree-sitter';
import { lazy, memoized } from '../util/lazy.ts';
import type { Grammar } from './grammars.ts';

/** A tree takes some thirty times its text's size, and WebAssembly never gives memory back. */
const MOST_CHARS = 600_000;
const MOST_MILLISECONDS = 1500;

const parserFor = memoized(createParser);

/**
 * What `read` makes of the text's syntax tree, which lives only during that call. Nothing if the text is too big or too
 * slow to parse, or if WebAssembly is not available.
 */
export async function readTree<T>(grammar: Grammar, text: string, read: (root: Node) => T): Promise<T | undefined> {
  if (text.length > MOST_CHARS) return undefined;
  try {
    return parse(await parserFor(grammar), text, read);
  } catch {
    return undefined;
  }
}

function parse<T>(parser: Parser, text: string, read: (root: Node) => T): T | undefined {
  const [deadline, used] = [performance.now() + MOST_MILLISECONDS, process.cpuUsage()];
  // Only time on the processor counts, so that a busy machine shows the model the same code. The clock is cheaper to ask.
  const isTooSlow = () => performance.now() > deadline && process.cpuUsage(used).user > MOST_MILLISECONDS * 1000;
  // After a parse that was cut short, the parser would otherwise carry on with it.
  parser.reset();
  const tree = parser.parse(text, null, { progressCallback: isTooSlow });
  try {
    return tree ? read(tree.rootNode) : undefined;
  } finally {
    tree?.delete();
  }
}

async function createParser(grammar: Grammar): Promise<Parser> {
  const [{ Language, Parser }, bytes] = await Promise.all([runtime(), unpack(grammar.load())]);
  return new Parser().setLanguage(await Language.load(bytes));
}

const runtime = lazy(async () => {
  const [treeSitter, wasmBinary] = await Promise.all([
    import('web-tree-sitter'),
    unpack(import('web-tree-sitter/web-tree-sitter.wasm')),
  ]);
  await treeSitter.Parser.init({ wasmBinary });
  return treeSitter;
});

async function unpack(asset: Promise<{ default: string }>): Promise<Uint8Array> {
  const [{ gunzipSync }, { default: packed }] = await Promise.all([import('node:zlib'), asset]);
  return gunzipSync(Buffer.from(packed, 'base64'));
}
