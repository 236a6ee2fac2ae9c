import type { Snapshot } from '../core/snapshot.ts';
import { splitLines } from '../util/decode.ts';
import { lazy, memoized } from '../util/lazy.ts';
import { findImports, type Import } from './imports.ts';
import { type Family, languageOf } from './languages.ts';
import { plainOutline } from './plain-outline.ts';
import type { Declaration } from './types.ts';
import { word } from './words.ts';

/** A file that may use or define a name. There are too many of these to parse, so they are only scanned. */
export interface ScannedFile {
  path: string;
  lines: string[];
  /** The same lines with comments and the text of strings blanked out. */
  code: string[];
  imports: Import[];
  declarations: () => Declaration[];
  /** How often a name stands in the file. */
  mentions: (name: string) => number;
}

const LONGEST_FILE = 1_000_000;

// Each form is bounded or may run to the end, so that an unclosed one cannot make the scan quadratic.
const QUOTED = /"(?:\\.|[^"\\\n]){0,1000}"|'(?:\\.|[^'\\\n]){0,1000}'/;
const SLASHES = /\/\/.*|\/\*[\s\S]*?(?:\*\/|(?![\s\S]))/;
const TRIPLE = /"""[\s\S]*?"""|'''[\s\S]*?'''/;
const BACKTICKS = /`[^`]*`/;
const HASH = /#(?!\[).*/;

const NOT_CODE: Record<Family, RegExp[]> = {
  script: [SLASHES, QUOTED, BACKTICKS],
  python: [HASH, TRIPLE, QUOTED],
  go: [SLASHES, QUOTED, BACKTICKS],
  jvm: [SLASHES, TRIPLE, QUOTED],
  // A lone quote starts a lifetime.
  rust: [SLASHES, /"(?:\\[\s\S]|[^"\\])*"?|'\\?.'/],
  c: [SLASHES, QUOTED],
  dotnet: [SLASHES, TRIPLE, QUOTED],
  ruby: [HASH, /^=begin[\s\S]*?(?:^=end|(?![\s\S]))/, QUOTED],
  php: [SLASHES, HASH, QUOTED],
  other: [SLASHES, HASH, /--\s.*/, QUOTED],
};

/** Those of the files that can be read, by path. */
export async function readScanned(tree: Snapshot, paths: string[]): Promise<Map<string, ScannedFile>> {
  const texts = await Promise.all(paths.map(async (path) => ({ path, text: await readCode(tree, path) })));
  return new Map(texts.flatMap(({ path, text }) => (text ? [[path, scan(path, text)] as const] : [])));
}

/** Nothing if the file cannot be read, or is too long to be written by hand. */
export const readCode = (tree: Snapshot, path: string): Promise<string | undefined> =>
  tree.read(path).then(
    ({ text }) => (text && text.length > LONGEST_FILE ? undefined : text),
    () => undefined,
  );

function scan(path: string, text: string): ScannedFile {
  const code = splitLines(codeOf(path, text));
  const declarations = lazy(() => plainOutline(code));
  const mentions = memoized((name: string) => text.match(word(name, 'g'))?.length ?? 0);
  return { path, lines: splitLines(text), code, imports: findImports(path, text), declarations, mentions };
}

/** The text with spaces for its comments and strings, less the expressions that strings interpolate. */
export function codeOf(path: string, text: string): string {
  const forms = NOT_CODE[languageOf(path)?.family ?? 'other'];
  return text.replace(new RegExp(forms.map((form) => form.source).join('|'), 'gm'), (found, at: number) => {
    const interpolates =
      /^(?:`[^`]*\$\{|".*(?:#\{|\{\$))/.test(found) || (/^["']/.test(found) && /[f$]/.test(text[at - 1] ?? ''));
    if (!interpolates) return found.replace(/[^\r\n]+/g, (run) => ' '.repeat(run.length));
    return found.replace(/(\{[^{}]*\})|[^\r\n]/g, (_, expression?: string) => expression ?? ' ');
  });
}
