import { isTest } from '../content/names.ts';
import type { ChangedDefinition } from './changes.ts';
import { type Connection, connectionOf } from './connection.ts';
import { importsPackageOf, moduleOf } from './imports.ts';
import { type Family, hasExplicitImports } from './languages.ts';
import type { ScannedFile } from './source.ts';
import { isCallable } from './types.ts';
import { endsWithName, isCompound, word } from './words.ts';

/** In these, an inherited member needs no `this`. */
const IMPLICIT_THIS: (Family | undefined)[] = ['jvm', 'dotnet', 'ruby', 'c'];

/** One file, as seen from one changed definition. */
interface FileView extends Connection {
  change: ChangedDefinition;
  source: ScannedFile;
  /** No other file that mentions the name defines it. */
  unique: boolean;
}

/** How a name stands in a line: `qualifier`, `accessor`, the name, then the mark that is `next`. */
interface NameInLine {
  qualifier: string;
  accessor?: string;
  next: string;
}

/** A first guess at how much a mention matters, from its path and its line, to choose the files that get read. */
export function estimateRelevance(change: ChangedDefinition, path: string, text: string): number {
  const lower = text.toLowerCase();
  const namesOwner = [change.owner, moduleOf(change.path)].some((name) => name && lower.includes(name.toLowerCase()));
  return (namesOwner ? 3 : 0) + scorePath(change, path);
}

/** Those of the `mentions` (line numbers) that seem to use this definition and no other. A higher score is more certain. */
export function scoreUses(change: ChangedDefinition, source: ScannedFile, mentions: number[], unique: boolean) {
  const view: FileView = { ...connectionOf(change, source), change, source, unique };
  const isUnambiguous = isCompound(change.name) || !(change.owner || hasExplicitImports(change.path));
  if (view.strength === 0 && !(unique && isUnambiguous)) return [];

  const base = 4 + 2 * view.strength + scorePath(change, source.path);
  const alias = new RegExp(`${word(change.name).source} as (\\w+)`).exec(view.imports)?.[1];
  const aliased = alias ? source.code.flatMap((code, index) => (word(alias).test(code) ? [index + 1] : [])) : [];
  return [...new Set([...mentions, ...aliased])].flatMap((line) => {
    const imported = source.imports.some(({ startLine, endLine }) => startLine <= line && line <= endLine);
    // An import breaks only when the name is gone from where it was, and says less than any other use.
    if (imported) return view.imports && !change.owner && isGone(change) ? [{ line, score: 1 }] : [];
    const bonus = aliased.includes(line) ? 1 : scoreLine(view, line);
    return bonus === undefined ? [] : [{ line, score: base + bonus }];
  });
}

/** What a line adds to its file's score. Nothing if the name means something else there. */
function scoreLine(view: FileView, line: number): number | undefined {
  const { change, source } = view;
  const redefinition = sameNamed(view).find(({ startLine, bodyLine }) => startLine <= line && line <= bodyLine);
  if (redefinition) return source.path !== change.newPath && mustChangeToo(view, redefinition.owner) ? 1 : undefined;

  const refersTo = change.owner ? refersToMember : refersToName;
  const use = occurrences(change.name, source.code[line - 1] ?? '').find((each) => refersTo(view, each));
  if (!use) return undefined;
  const asDeclared = (use.next === '(') === isCallable(change.was.kind);
  return (asDeclared ? 1 : 0) + (endsWithName(change.owner, use.qualifier) ? 2 : 0);
}

function occurrences(name: string, code: string): NameInLine[] {
  return [...code.matchAll(word(name, 'g'))].map(({ index }) => {
    const [, qualifier = '', accessor] =
      /(\w*)(?:\(\))?[?!]?\s*((?<!\.)\.|->|::|\\)\$?$/.exec(code.slice(0, index)) ?? [];
    return { qualifier, accessor, next: /^\s*(::|.?)/.exec(code.slice(index + name.length))?.[1] ?? '' };
  });
}

function refersToName(view: FileView, { qualifier, accessor, next }: NameInLine): boolean {
  const { change, source, family, imports } = view;
  if (accessor) {
    if (qualifier && word(qualifier).test(imports)) return true;
    if (family === 'go') return false;
    const isPath = accessor === '::' || accessor === '\\' || family === 'ruby' || family === 'other';
    const trusted = family !== 'rust' || isCompound(change.name) || /^(?:crate|super)$/.test(qualifier);
    return endsWithName(moduleOf(change.path), qualifier) || (isPath && trusted);
  }
  if (source.path === change.newPath && change.how !== 'removed') return next !== ':';
  if (sameNamed(view).some(({ owner }) => !owner) && !sharesHeader(view)) return false;
  if (family === 'go') return view.samePackage && next !== ':';
  if (!hasExplicitImports(change.path)) return true;
  const naming = source.importsNaming(change.name);
  // A script with no imports at all uses globals.
  if (word(change.name).test(imports) || source.imports.length === 0) return true;
  if (naming.length === 0) return /\*(?! as)/.test(imports) || source.path === change.newPath || isStarImported(view);
  // The name comes from another module. That may pass this definition on, but a one-word name is too often its own.
  const viaPackage = naming.some((each) => importsPackageOf(each, change.path, source.path));
  return viaPackage ? view.unique || view.strength === 1 : view.unique && isCompound(change.name);
}

const isStarImported = ({ change, source, unique }: FileView) =>
  unique && isCompound(change.name) && source.imports.some(({ text }) => /\*(?! as)/.test(text));

function refersToMember(view: FileView, { qualifier, accessor, next }: NameInLine): boolean {
  const { change, family, strength } = view;
  if (!accessor) {
    const isKey = change.was.kind === 'field' && (next === ':' || next === '=');
    const isEnumerator = /^[A-Z][A-Z\d_]+$/.test(change.name);
    return isEnumerator || (isKey && strength === 2) || (IMPLICIT_THIS.includes(family) && view.inherits);
  }
  if (/^(?:this|self|Self|super|parent|static)$/.test(qualifier)) return view.inherits;
  if (endsWithName(change.owner, qualifier) || (view.unique && isCompound(change.name))) return true;
  const onAnotherType = accessor === '::' || (/^[A-Z][a-z]/.test(qualifier) && family !== 'go' && family !== 'dotnet');
  const onAnotherModule = qualifier !== '' && view.source.importsNaming(qualifier).length > 0;
  if (onAnotherType || (onAnotherModule && !word(qualifier).test(view.imports))) return false;
  // The receiver's type is unknown. Only a possible break is worth the risk of showing another type's method.
  const hasOwn = sameNamed(view).length > 0 && !view.inherits;
  const mayBreak = change.how !== 'body';
  if (strength === 2) return mayBreak || (!hasOwn && (view.unique || isCompound(change.name)));
  return !hasOwn && (isCompound(change.name) ? view.unique || mayBreak : view.unique && mayBreak);
}

/** Whether a definition by the same name has to change too: an override, an implementation, C's prototype. */
function mustChangeToo(view: FileView, owner?: string): boolean {
  const { change } = view;
  if (change.how === 'body' || change.was.kind === 'field') return false;
  return (sharesHeader(view) && owner === change.owner) || (owner !== undefined && view.inherits);
}

/** Real code before tests, then the nearer the better. */
function scorePath(change: ChangedDefinition, path: string): number {
  const [here, there] = [change.path.split('/'), path.split('/')];
  const shared = here.findIndex((part, index) => part !== there[index]);
  return (isTest(path) ? 0 : 5) + Math.max(shared, 0) / here.length;
}

const isGone = ({ how }: ChangedDefinition) => how === 'removed' || how === 'moved';

const sameNamed = ({ change, source }: FileView) => source.declarations.filter(({ name }) => name === change.name);

const sharesHeader = ({ family, change, source }: FileView) =>
  family === 'c' && [change.path, source.path].some((path) => /\.h\w*$/.test(path));
