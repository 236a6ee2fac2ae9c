import { posix } from 'node:path';
import type { Change } from './changes.ts';
import { type Family, languageOf } from './languages.ts';
import type { Source } from './source.ts';

const TEST_PATH =
  /(?:^|\/)(?:tests?|specs?|__tests__|e2e|testdata|examples?|mocks?)\/|(?:^|[/._-])(?:tests?|spec|mock)[._-]|Tests?\.\w+$/;
const STANDS_FOR_FOLDER = /^(?:index|__init__|mod|lib)$/;

/** In these, a name from another file has to be imported, or qualified by something that is. */
const EXPLICIT_IMPORTS: (Family | undefined)[] = ['script', 'python', 'rust'];
/** In these, the files of a folder usually see each other's definitions. */
const FOLDER_PACKAGES: (Family | undefined)[] = ['go', 'jvm', 'dotnet', 'php', 'ruby'];
/** In these, an inherited member needs no `this`. */
const IMPLICIT_THIS: (Family | undefined)[] = ['jvm', 'dotnet', 'ruby', 'c'];

/** A first guess at a mention's worth from its path and its line, to choose the files that get read. */
export function promise(change: Change, path: string, text: string): number {
  const lower = text.toLowerCase();
  const namesHome = [change.owner, moduleOf(change.path)].some((word) => word && lower.includes(word.toLowerCase()));
  return (namesHome ? 3 : 0) + placement(change, path);
}

/**
 * Scores the lines of `source` that mention the changed name: the higher, the likelier a use that matters; 0 if it is
 * none. A name that is not `distinctive` counts only in files that have some tie to its definition.
 */
export function judge(change: Change, source: Source, distinctive: boolean): (line: number) => number {
  const tie = tieOf(change, source);
  const namesakes = source.declarations().filter(({ name }) => name === change.name);
  if (tie === 0 && (!distinctive || namesakes.length > 0)) return () => 0;

  const base = 4 + 2 * tie + placement(change, source.path);
  const mention = new RegExp(
    `(?:([\\w$]*)[)\\]]?\\s*(\\.|->|::|\\\\))?(?<![\\w$])${literal(change.name)}(?![\\w$])(\\s*[(:{]?)`,
    'g',
  );
  const shadowed = namesakes.some((each) => !each.owner && !sameEntity(change, source));

  return (line) => {
    const code = source.code[line - 1] ?? '';
    const namesake = namesakes.find(({ startLine }) => startLine === line);
    if (namesake) return mustFollow(change, source, namesake.owner) ? base + 1 : 0;
    const scores = [...code.matchAll(mention)].map(([, qualifier = '', accessor, next = '']) => {
      if (source.importLines.has(line)) return importWorth(change, source, tie);
      if (!(change.owner ? reachesMember : reachesName)(change, source, { qualifier, accessor, next, shadowed }))
        return 0;
      const called = next.includes('(') === (change.was.kind === 'function' || change.was.kind === 'method');
      return base + (called ? 1 : 0) + (hintsAtOwner(change, qualifier) ? 2 : 0);
    });
    return Math.max(0, ...scores);
  };
}

/** How a name stands in a line: `qualifier`, `accessor`, the name, then `next`. */
interface Mention {
  qualifier: string;
  accessor?: string;
  next: string;
  /** The file defines something of its own by that name. */
  shadowed: boolean;
}

/** 2 if the file names the definition's type or imports its module, 1 if it shares or imports its package, else 0. */
function tieOf(change: Change, source: Source): number {
  const family = familyOf(change);
  const near = FOLDER_PACKAGES.includes(family) && sameFolder(change, source.path);
  const importsModule = importsHome(change, source);
  if (change.owner) {
    const owner = word(change.owner);
    const namesOwner = (family !== 'go' || near || importsModule) && source.code.some((line) => owner.test(line));
    return namesOwner ? 2 : near || (importsModule && family !== 'go') ? 1 : 0;
  }
  if (importsModule || near) return 2;
  return word(posix.basename(posix.dirname(change.path))).test(source.imports) && family !== 'go' ? 1 : 0;
}

function reachesName(change: Change, source: Source, { qualifier, accessor, next, shadowed }: Mention): boolean {
  const family = familyOf(change);
  if (family === 'go') {
    if (sameFolder(change, source.path) && !accessor) return !shadowed && !next.includes(':');
    return qualifier !== '' && homeImports(change, source).some((line) => word(qualifier).test(line));
  }
  if (accessor === '::' || accessor === '\\') return true;
  if (accessor) return qualifier !== '' && word(qualifier).test(homeImports(change, source).join('\n'));
  if (shadowed) return false;
  // A script with no imports at all lives on globals.
  const imported = word(change.name).test(source.imports) || /\*(?! as)|^$/.test(source.imports);
  return imported || !EXPLICIT_IMPORTS.includes(family);
}

function reachesMember(change: Change, source: Source, { qualifier, accessor, next }: Mention): boolean {
  if (accessor) return !/^(?:this|self|\$this)$/.test(qualifier) || extendsOwner(change, source);
  if (change.was.kind === 'field' && next.includes(':')) return tieOf(change, source) === 2;
  if (familyOf(change) === 'c' && change.was.kind === 'field') return /^[A-Z]/.test(change.name);
  return IMPLICIT_THIS.includes(familyOf(change)) && extendsOwner(change, source);
}

/** An import breaks only when the name is gone from where it was. It ranks below any other use. */
const importWorth = ({ how, owner }: Change, _source: Source, tie: number) =>
  !owner && tie > 0 && (how === 'removed' || how === 'moved') ? 1 : 0;

/** Whether a definition by the same name has to change too: an override, an implementation, C's prototype. */
function mustFollow(change: Change, source: Source, owner?: string): boolean {
  if (change.how === 'body' || change.was.kind === 'field') return false;
  if (sameEntity(change, source)) return owner === change.owner;
  return owner !== undefined && extendsOwner(change, source);
}

const sameEntity = (change: Change, source: Source) =>
  familyOf(change) === 'c' && (change.path.includes('.h') || source.path.includes('.h'));

function extendsOwner(change: Change, { code }: Source): boolean {
  if (!change.owner) return false;
  const heir = new RegExp(
    `\\b(?:class|struct|interface|impl|extends|implements|include|use)\\b.*\\b${literal(change.owner)}\\b(?!;)`,
  );
  return code.some((line) => heir.test(line));
}

const hintsAtOwner = ({ owner }: Change, qualifier: string) =>
  qualifier.length > 2 && owner?.toLowerCase().includes(qualifier.replace(/\W|_/g, '').toLowerCase());

const importsHome = (change: Change, source: Source) => homeImports(change, source).length > 0;

function homeImports({ path }: Change, { imports }: Source): string[] {
  const folder = posix.dirname(path);
  // Go's import paths end in the folder's whole path, unless its module starts further down.
  const go = folder === '.' ? /"\w+\.\w+\// : new RegExp(`/${literal(folder.split('/').slice(-2).join('/'))}"`);
  const home = path.endsWith('.go') ? go : word(moduleOf(path));
  return imports.split('\n').filter((line) => home.test(line));
}

/** Real code before tests, then the nearer the better. */
function placement(change: Change, path: string): number {
  const [here, there] = [change.path.split('/'), path.split('/')];
  const shared = here.findIndex((part, index) => part !== there[index]);
  return (TEST_PATH.test(path) ? 0 : 5) + Math.max(shared, 0) / here.length;
}

/** The word by which other files import this one. */
function moduleOf(path: string): string {
  const stem = posix.basename(path).replace(/\..*/, '');
  const folder = posix.basename(posix.dirname(path).replace(/\/src$/, ''));
  return STANDS_FOR_FOLDER.test(stem) || path.endsWith('.go') ? folder : stem;
}

const familyOf = (change: Change) => languageOf(change.path)?.family;
const sameFolder = (change: Change, path: string) => posix.dirname(change.path) === posix.dirname(path);
const literal = (text: string) => text.replace(/[^\w\s]/g, '\\$&');
const word = (text: string) => new RegExp(`(?<![\\w$])${literal(text).replaceAll('\\-', '[-_]')}(?![\\w$])`);
