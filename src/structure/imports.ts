import { posix } from 'node:path';
import { type Family, languageOf } from './languages.ts';
import { word } from './words.ts';

export interface Import {
  text: string;
  startLine: number;
  endLine: number;
}

const STANDS_FOR_FOLDER = /^(?:index|__init__|mod|lib)$/;
/** A relative import of a folder's index file. */
const INDEX_IMPORT = /['"]\.[./]*(?:index(?:\.\w+)?)?['"]|from \.+ import|\b(?:crate|super)::(?:\{|\w+;)/;
const FORMS = [
  /^[ \t]*(?:import|export|from \S+ import)(?: type| \w+,)? *(?:\([^()]*\)|\{[^{}]*\}.*)/,
  /^[ \t]*(?:pub(?:\(\w+\))? )?use [\w:\\{][^;()]{0,2000};/,
  /^[ \t]*(?:import |from \S+ import |export \* |using [\w. =]+;|# *(?:include|import)\b|require(?:_\w+)? ).*/,
];
const CALL_FORM = /^(?:const \{[^{}]*\} = |.{0,200}\b)(?:require|import)\(['"].*/;
const anyOf = (forms: RegExp[]) => new RegExp(forms.map(({ source }) => source).join('|'), 'gm');
const [STATEMENTS, STATEMENTS_AND_CALLS] = [anyOf(FORMS), anyOf([...FORMS, CALL_FORM])];

/** Whether a statement in the file `from` imports the file `path`. No build settings are read, so these are guesses. */
const RESOLVERS: Partial<Record<Family, (statement: string, path: string, from: string) => boolean>> = {
  script(statement, path, from) {
    const target = /['"]([^'"]+)['"]/.exec(statement)?.[1] ?? '';
    if (!target.startsWith('.')) return word(moduleOf(path)).test(target);
    const bare = (file: string) =>
      file.replace(/(?:\.d)?\.(?:[cm]?[jt]sx?|vue|svelte)$/, '').replace(/\/(?:index)?$/, '');
    return bare(posix.join('/', posix.dirname(from), target)) === bare(`/${path}`);
  },
  go(statement, path) {
    const folders = posix.dirname(path).split('/');
    return folders[0] === '.' ? /"\w+\.\w+\//.test(statement) : statement.includes(`/${folders.slice(-2).join('/')}"`);
  },
  jvm: (statement, path) =>
    word(folderNameOf(path)).test(statement) && namesModule(statement.replace('*', moduleOf(path)), path),
  php: (statement, path) =>
    namesModule(statement, path) &&
    (word(folderNameOf(path), 'i').test(statement) || /^(?:src|lib|\.)$/.test(folderNameOf(path))),
};

export function findImports(path: string, text: string): Import[] {
  const imports: Import[] = [];
  let [line, offset] = [1, 0];
  // A call is slow to look for on every line, and most files have none.
  const pattern = text.includes('require(') || text.includes('import(') ? STATEMENTS_AND_CALLS : STATEMENTS;
  for (const { 0: statement, index } of text.matchAll(pattern)) {
    line += text.slice(offset, index).split('\n').length - 1;
    offset = index;
    const lines = statement.split('\n');
    // Each line of Go's list is an import by itself.
    if (path.endsWith('.go'))
      imports.push(...lines.map((text, at) => ({ text, startLine: line + at, endLine: line + at })));
    else imports.push({ text: statement, startLine: line, endLine: line + lines.length - 1 });
  }
  return imports;
}

export function importsFile(statement: Import, path: string, from: string): boolean {
  const resolves = RESOLVERS[languageOf(path)?.family ?? 'other'] ?? namesModule;
  return resolves(statement.text, path, from);
}

/** Whether the statement imports the package or folder that `path` is in, which may pass on its names. */
export function importsPackageOf({ text }: Import, path: string, from: string): boolean {
  const isInside = posix.join('/', from).startsWith(posix.join('/', posix.dirname(path), '/'));
  return word(packageNameOf(path)).test(text) || (isInside && INDEX_IMPORT.test(text));
}

/** The word by which other files know this one. */
export function moduleOf(path: string): string {
  const stem = posix.basename(path).replace(/(?<=.)\..*/, '');
  return STANDS_FOR_FOLDER.test(stem) || path.endsWith('.go') ? packageNameOf(path) : stem;
}

/** The name of the file's folder, or of the one above if that is `src`. */
const packageNameOf = (path: string): string => folderNameOf(path.replace('/src/', '/'));

const folderNameOf = (path: string): string => posix.basename(posix.dirname(path));

const namesModule = (statement: string, path: string) => word(moduleOf(path)).test(statement);
