import { splitLines } from '../decode.ts';
import { lazy } from '../lazy.ts';
import { type Family, languageOf } from './languages.ts';
import { plainOutline } from './plain-outline.ts';
import type { Declaration } from './types.ts';

/** A file that may use a changed definition. There are too many of these to parse, so they are only scanned. */
export interface Source {
  path: string;
  lines: string[];
  /** The same lines with comments and the text of strings blanked out. */
  code: string[];
  /** Its import statements, as one text. */
  imports: string;
  importLines: Set<number>;
  declarations: () => Declaration[];
}

const QUOTED = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/;
const SLASHES = /\/\/.*|\/\*[\s\S]*?\*\//;
const TRIPLE = /"""[\s\S]*?"""|'''[\s\S]*?'''/;
const BACKTICKS = /`[^`]*`/;
const HASH = /#(?!\[).*/;

const NOT_CODE: Record<Family, RegExp[]> = {
  script: [SLASHES, QUOTED, BACKTICKS],
  python: [HASH, TRIPLE, QUOTED],
  go: [SLASHES, QUOTED, BACKTICKS],
  jvm: [SLASHES, TRIPLE, QUOTED],
  // A lone quote starts a lifetime.
  rust: [SLASHES, /"(?:\\[\s\S]|[^"\\])*"|'\\?.'/],
  c: [SLASHES, QUOTED],
  dotnet: [SLASHES, TRIPLE, QUOTED],
  ruby: [HASH, /^=begin[\s\S]*?^=end/, QUOTED],
  php: [SLASHES, HASH, QUOTED],
  other: [SLASHES, HASH, /--\s.*/, QUOTED],
};

const IMPORT = new RegExp(
  [
    /^[ \t]*(?:import|export|from \S+ import)(?: type| \w+,)? *(?:\([^()]*\)|\{[^{}]*\}.*)/,
    /^[ \t]*(?:pub(?:\(\w+\))? )?use [\w:\\{][^;()]*;/,
    /^[ \t]*(?:import |from \S+ import |export \* |using [\w. =]+;|# *(?:include|import)\b|require(?:_\w+)? ).*/,
    /^.{0,200}\b(?:require|import)\(['"].*/,
  ]
    .map((form) => form.source)
    .join('|'),
  'gm',
);

export function scan(path: string, text: string): Source {
  const lines = splitLines(text);
  const code = splitLines(codeOf(path, text));
  const importLines = new Set<number>();
  let [line, offset] = [1, 0];
  for (const { 0: statement, index } of text.matchAll(IMPORT)) {
    line += text.slice(offset, index).split('\n').length - 1;
    offset = index;
    for (const each of statement.split('\n').keys()) importLines.add(line + each);
  }
  const imports = [...importLines].map((number) => lines[number - 1]).join('\n');
  return { path, lines, code, imports, importLines, declarations: lazy(() => plainOutline(code)) };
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
