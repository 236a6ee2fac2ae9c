import { GRAMMARS, type Grammar } from './grammars.ts';

export interface Language {
  /** Files of one family can use each other's definitions. */
  family: Family;
  grammar?: Grammar;
}

export type Family = 'script' | 'python' | 'go' | 'jvm' | 'rust' | 'c' | 'dotnet' | 'ruby' | 'php' | 'other';

const LANGUAGES: [extensions: RegExp, family: Family, grammar?: Grammar][] = [
  [/\.[cm]?ts$/, 'script', GRAMMARS.typescript],
  [/\.tsx$/, 'script', GRAMMARS.tsx],
  [/\.(?:[cm]?js|jsx)$/, 'script', GRAMMARS.javascript],
  [/\.(?:vue|svelte|astro)$/, 'script'],
  [/\.py[iw]?$/, 'python', GRAMMARS.python],
  [/\.go$/, 'go', GRAMMARS.go],
  [/\.java$/, 'jvm', GRAMMARS.java],
  [/\.(?:kts?|scala|groovy)$/, 'jvm'],
  [/\.rs$/, 'rust', GRAMMARS.rust],
  [/\.(?:[ch](?:pp|xx)?|cc|hh|inl)$/, 'c', GRAMMARS.cpp],
  [/\.(?:mm?|cuh?)$/, 'c'],
  [/\.cs$/, 'dotnet', GRAMMARS.csharp],
  [/\.(?:razor|cshtml|vb|fs)$/, 'dotnet'],
  [/\.(?:rb|rake|gemspec)$/, 'ruby', GRAMMARS.ruby],
  [/\.(?:erb|haml)$/, 'ruby'],
  [/\.(?:php|phtml)$/, 'php', GRAMMARS.php],
  [/\.(?:swift|dart|lua|exs?|zig|p[lm]|sh|bash|jl|nim|sol)$/, 'other'],
];

/** Nothing for prose, data and whatever else is not known to be code. */
export function languageOf(path: string): Language | undefined {
  const found = LANGUAGES.find(([extensions]) => extensions.test(path));
  return found && { family: found[1], grammar: found[2] };
}

const VENDORED = /(?:^|\/)(?:node_modules|vendor|third_party)\/|\.min\.js$/;

export const isOwnCode = (path: string): boolean => !VENDORED.test(path);

const inFamilies =
  (...families: (Family | undefined)[]) =>
  (path: string): boolean =>
    families.includes(languageOf(path)?.family);

/** Whether a name from another file has to be imported here, or qualified by something that is. */
export const hasExplicitImports = inFamilies('script', 'python', 'rust');

/** Whether the files of a folder usually see each other's definitions. */
export const hasFolderPackages = inFamilies('go', 'jvm', 'dotnet', 'php', 'ruby');
