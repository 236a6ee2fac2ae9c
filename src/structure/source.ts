import { splitLines } from '../util/decode.ts';
import { lazy } from '../util/lazy.ts';
import { findImports, type Import } from './imports.ts';
import { type Family, languageOf } from './languages.ts';
import { plainOutline } from './plain-outline.ts';
import type { Declaration } from './types.ts';

/** A file that may use a changed definition. There are too many of these to parse, so they are only scanned. */
export interface Source {
  path: string;
  lines: string[];
  /** The same lines with comments and the text of strings blanked out. */
  code: string[];
  imports: Import[];
  declarations: () => Declaration[];
}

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

export function scan(path: string, text: string): Source {
  const code = splitLines(codeOf(path, text));
  const declarations = lazy(() => plainOutline(code));
  return { path, lines: splitLines(text), code, imports: findImports(path, text), declarations };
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
