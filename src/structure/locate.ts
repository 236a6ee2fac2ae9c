import type { Snapshot } from '../core/snapshot.ts';
import { isComment } from './plain-outline.ts';
import type { ScannedFile } from './source.ts';
import type { Declaration } from './types.ts';

export interface LocatedDefinition {
  source: ScannedFile;
  declaration: Declaration;
}

const MOST_MATCHES = 3000;
const COMMENT_LINES = 4;

/** The starts of lines that may define a name, in any language. They rule out most uses, and an outline decides. */
const BEFORE_NAME = [
  String.raw`.*\b(def|fn|func|function|fun|class|struct|enum|union|interface|trait|record|type|module|define|const|static|macro_rules!) +(self\.|\([^()]*\) )?`,
  '([A-Za-z_}][^=(]*[ *&:])?',
  String.raw`\s+(public|private|protected|internal|static|final|abstract|override|virtual|default|async|void)\b[^=(]*[ *&]`,
];

/** The files that may define each name, found with one search. */
export async function findDefiningFiles(
  tree: Snapshot,
  names: string[],
  include: (path: string) => boolean,
): Promise<Map<string, string[]>> {
  const files = new Map<string, string[]>();
  if (names.length === 0) return files;
  const anyName = `(${names.join('|')})`;
  const method = String.raw`\s+([A-Za-z_<>]+ )?${anyName}\(.*\{\s*$`;
  const pattern = String.raw`^((${BEFORE_NAME.join('|')})${anyName}\b|${method})`;
  const { matches } = await tree.search({ patterns: [pattern], match: 'regex', include, limit: MOST_MATCHES });

  const wanted = new Set(names);
  for (const { path, text } of matches) {
    // The name comes before the parameters, except in Go, where a receiver does.
    const head = text.replace(/^func \(.*?\)/, '').replace(/(?<!\bpub)\(.*|=.*/, '');
    for (const name of head.match(/\w+/g)?.filter((word) => wanted.has(word)) ?? []) {
      const paths = files.get(name) ?? [];
      if (paths.at(-1) !== path) files.set(name, [...paths, path]);
    }
  }
  return files;
}

export function definitionsOf(name: string, sources: ScannedFile[]): LocatedDefinition[] {
  const all = sources.flatMap((source) =>
    source.declarations
      .filter((declaration) => declaration.name === name)
      .map((declaration) => ({ source, declaration })),
  );
  return withoutForwardDeclarations(all);
}

/** Leaves out a prototype or an `impl` block, unless there is nothing else. */
export function withoutForwardDeclarations<T extends { declaration: Declaration }>(all: T[]): T[] {
  const proper = all.filter(({ declaration }) => !isForwardDeclaration(declaration));
  return proper.length > 0 ? proper : all;
}

const isForwardDeclaration = ({ signature }: Declaration): boolean =>
  /^(?:unsafe )?impl\b|^[^=]*\)[\w ]*;$|^(?:struct|class) \w+;/.test(signature);

/** The first line of a definition or, if a short comment stands above it, of that comment. */
export function startWithComment(lines: string[], startLine: number): number {
  let first = startLine;
  while (isComment(lines[first - 2] ?? '') && startLine - first <= COMMENT_LINES) first--;
  return startLine - first > COMMENT_LINES ? startLine : first;
}
