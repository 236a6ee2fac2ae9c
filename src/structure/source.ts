import type { Snapshot } from '../core/snapshot.ts';
import { splitLines } from '../util/decode.ts';
import { memoized } from '../util/lazy.ts';
import { findImports, type Import } from './imports.ts';
import { type Family, languageOf } from './languages.ts';
import { plainOutline } from './plain-outline.ts';
import type { Declaration } from './types.ts';
import { countWord, word } from './words.ts';

/** A file that may use or define a name. There are too many of these to parse, so they are only scanned, on demand. */
export class ScannedFile {
  readonly path: string;
  readonly text: string;
  #lines?: string[];
  #code?: string[];
  #imports?: Import[];
  #declarations?: Declaration[];

  constructor(path: string, text: string) {
    this.path = path;
    this.text = text;
  }

  get lines(): string[] {
    this.#lines ??= splitLines(this.text);
    return this.#lines;
  }

  /** The same lines with comments and the text of strings blanked out. */
  get code(): string[] {
    this.#code ??= splitLines(codeOf(this.path, this.text));
    return this.#code;
  }

  get imports(): Import[] {
    this.#imports ??= findImports(this.path, this.text);
    return this.#imports;
  }

  get declarations(): Declaration[] {
    this.#declarations ??= plainOutline(this.code);
    return this.#declarations;
  }

  /** How often a name stands in the file. */
  readonly mentions = memoized((name: string) => countWord(this.text, name));

  /** The imports in which a name stands as a word. */
  importsNaming(name: string): Import[] {
    const pattern = word(name);
    return this.imports.filter(({ text }) => pattern.test(text));
  }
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

const notCodeIn = memoized(
  (family: Family) => new RegExp(NOT_CODE[family].map(({ source }) => source).join('|'), 'gm'),
);

/** Definitions, uses and searches come back to the same files, in every batch. */
const scanners = new WeakMap<Snapshot, (path: string) => Promise<ScannedFile | undefined>>();

/** Nothing if the file cannot be read, or is too long to be written by hand. */
export function scanFile(tree: Snapshot, path: string): Promise<ScannedFile | undefined> {
  const scanner = scanners.get(tree) ?? memoized((each: string) => readAndScan(tree, each));
  scanners.set(tree, scanner);
  return scanner(path);
}

/** Those of the files that can be read, by path. */
export async function readScanned(tree: Snapshot, paths: string[]): Promise<Map<string, ScannedFile>> {
  const files = await Promise.all(paths.map((path) => scanFile(tree, path)));
  return new Map(files.flatMap((file) => (file ? [[file.path, file] as const] : [])));
}

async function readAndScan(tree: Snapshot, path: string): Promise<ScannedFile | undefined> {
  const text = (await tree.read(path).catch(() => undefined))?.text;
  return text === undefined || text.length > LONGEST_FILE ? undefined : new ScannedFile(path, text);
}

/** The text with spaces for its comments and strings, less the expressions that strings interpolate. */
export function codeOf(path: string, text: string): string {
  return text.replace(notCodeIn(languageOf(path)?.family ?? 'other'), (found, at: number) => {
    const interpolates =
      /^(?:`[^`]*\$\{|".*(?:#\{|\{\$))/.test(found) || (/^["']/.test(found) && /[f$]/.test(text[at - 1] ?? ''));
    if (!interpolates) return found.replace(/[^\r\n]+/g, (run) => ' '.repeat(run.length));
    return found.replace(/(\{[^{}]*\})|[^\r\n]/g, (_, expression?: string) => expression ?? ' ');
  });
}
