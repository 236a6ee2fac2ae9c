import { GRAMMARS, type Grammar } from './grammars.ts';

export interface Language {
  /** Files of one family can use each other's definitions. */
  family: Family;
  grammar?: Grammar;
}

export type Family = 'script' | 'python' | 'go' | 'jvm' | 'rust' | 'c' | 'dotnet' | 'ruby' | 'php' | 'other';

const LANGUAGES: [extensions: string, family: Family, grammar?: Grammar][] = [
  ['ts cts mts', 'script', GRAMMARS.typescript],
  ['tsx', 'script', GRAMMARS.tsx],
  ['js cjs mjs jsx', 'script', GRAMMARS.javascript],
  ['vue svelte astro', 'script'],
  ['py pyi pyw', 'python', GRAMMARS.python],
  ['go', 'go', GRAMMARS.go],
  ['java', 'jvm', GRAMMARS.java],
  ['kt kts scala groovy', 'jvm'],
  ['rs', 'rust', GRAMMARS.rust],
  ['c cpp cxx cc h hpp hxx hh inl', 'c', GRAMMARS.cpp],
  ['m mm cu cuh', 'c'],
  ['cs', 'dotnet', GRAMMARS.csharp],
  ['razor cshtml vb fs', 'dotnet'],
  ['rb rake gemspec', 'ruby', GRAMMARS.ruby],
  ['erb haml', 'ruby'],
  ['php phtml', 'php', GRAMMARS.php],
  ['swift dart lua ex exs zig pl pm sh bash jl nim sol', 'other'],
];
const BY_EXTENSION = new Map<string, Language>(
  LANGUAGES.flatMap(([extensions, family, grammar]) =>
    extensions.split(' ').map((extension) => [`.${extension}`, { family, grammar }] as const),
  ),
);

/** Nothing for prose, data and whatever else is not known to be code. */
export const languageOf = (path: string): Language | undefined => BY_EXTENSION.get(path.slice(path.lastIndexOf('.')));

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
