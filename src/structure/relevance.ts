import type { Change } from './changes.ts';
import { moduleOf } from './imports.ts';
import type { Family } from './languages.ts';
import type { Source } from './source.ts';
import { type Ties, tiesOf } from './ties.ts';
import { isCallable } from './types.ts';
import { isCompound, word } from './words.ts';

const TEST_PATH =
  /(?:^|\/)(?:tests?|specs?|__tests__|e2e|testdata|examples?|mocks?)\/|(?:^|[/._-])(?:tests?|spec|mock)[._-]|Tests?\.\w+$/;
/** In these, a name from another file has to be imported, or qualified by something that is. */
const EXPLICIT_IMPORTS: (Family | undefined)[] = ['script', 'python', 'rust'];
/** In these, an inherited member needs no `this`. */
const IMPLICIT_THIS: (Family | undefined)[] = ['jvm', 'dotnet', 'ruby', 'c'];

/** One file, as seen from one changed definition. */
interface View extends Ties {
  change: Change;
  source: Source;
  /** No other file that mentions the name defines it. */
  unique: boolean;
}

/** How a name stands in a line: `qualifier`, `accessor`, the name, then the mark that is `next`. */
interface Occurrence {
  qualifier: string;
  accessor?: string;
  next: string;
}

/** A first guess at a mention's worth from its path and its line, to choose the files that get read. */
export function promise(change: Change, path: string, text: string): number {
  const lower = text.toLowerCase();
  const namesHome = [change.owner, moduleOf(change.path)].some((name) => name && lower.includes(name.toLowerCase()));
  return (namesHome ? 3 : 0) + placement(change, path);
}

/** Those of the `mentions` (line numbers) that seem to use this very definition. The higher a score, the surer. */
export function judge(change: Change, source: Source, mentions: number[], unique: boolean) {
  const view: View = { ...tiesOf(change, source), change, source, unique };
  const speaksForItself = isCompound(change.name) || !(change.owner || EXPLICIT_IMPORTS.includes(view.family));
  if (view.strength === 0 && !(unique && speaksForItself)) return [];

  const base = 4 + 2 * view.strength + placement(change, source.path);
  const alias = new RegExp(`${word(change.name).source} as (\\w+)`).exec(view.imports)?.[1];
  const aliased = alias ? source.code.flatMap((code, index) => (word(alias).test(code) ? [index + 1] : [])) : [];
  return [...new Set([...mentions, ...aliased])].flatMap((line) => {
    const imported = source.imports.some(({ startLine, endLine }) => startLine <= line && line <= endLine);
    // An import breaks only when the name is gone from where it was, and says less than any other use.
    if (imported) return view.imports && !change.owner && isGone(change) ? [{ line, score: 1 }] : [];
    const bonus = aliased.includes(line) ? 1 : worth(view, line);
    return bonus === undefined ? [] : [{ line, score: base + bonus }];
  });
}

/** What a line adds to its file's score. Nothing if the name means something else there. */
function worth(view: View, line: number): number | undefined {
  const { change, source } = view;
  const namesake = namesakes(view).find(({ startLine, bodyLine }) => startLine <= line && line <= bodyLine);
  if (namesake) return mustFollow(view, namesake.owner) ? 1 : undefined;

  const reaches = change.owner ? reachesMember : reachesName;
  const use = occurrences(change.name, source.code[line - 1] ?? '').find((each) => reaches(view, each));
  if (!use) return undefined;
  const asDeclared = (use.next === '(') === isCallable(change.was.kind);
  return (asDeclared ? 1 : 0) + (hintsAt(change.owner, use.qualifier) ? 2 : 0);
}

function occurrences(name: string, code: string): Occurrence[] {
  return [...code.matchAll(word(name, 'g'))].map(({ index }) => {
    const [, qualifier = '', accessor] =
      /(\w*)(?:\(\))?[?!]?\s*((?<!\.)\.|->|::|\\)\$?$/.exec(code.slice(0, index)) ?? [];
    return { qualifier, accessor, next: /^\s*(::|.?)/.exec(code.slice(index + name.length))?.[1] ?? '' };
  });
}

function reachesName(view: View, { qualifier, accessor, next }: Occurrence): boolean {
  const { change, source, family, imports } = view;
  if (accessor) {
    if (qualifier && word(qualifier).test(imports)) return true;
    if (family === 'go') return false;
    const isPath = accessor === '::' || accessor === '\\' || family === 'ruby' || family === 'other';
    const trusted = family !== 'rust' || isCompound(change.name) || /^(?:crate|super)$/.test(qualifier);
    return hintsAt(moduleOf(change.path), qualifier) || (isPath && trusted);
  }
  if (namesakes(view).some(({ owner }) => !owner) && !sharesHeader(view)) return false;
  if (family === 'go') return view.samePackage && next !== ':';
  if (!EXPLICIT_IMPORTS.includes(family)) return true;
  // A script with no imports at all lives on globals.
  const brings = ({ text }: { text: string }) => word(change.name).test(text) || /\*(?! as)/.test(text);
  const direct = brings({ text: imports }) || source.imports.length === 0;
  return direct || ((view.unique || view.strength === 1) && source.imports.some(brings));
}

function reachesMember(view: View, { qualifier, accessor, next }: Occurrence): boolean {
  const { change, family, strength } = view;
  if (!accessor) {
    const isKey = change.was.kind === 'field' && (next === ':' || next === '=');
    const isEnumerator = /^[A-Z][A-Z\d_]+$/.test(change.name);
    return isEnumerator || (isKey && strength === 2) || (IMPLICIT_THIS.includes(family) && view.inherits);
  }
  if (/^(?:this|self|Self|super|parent|static)$/.test(qualifier)) return view.inherits;
  if (hintsAt(change.owner, qualifier) || (view.unique && isCompound(change.name))) return true;
  const onAnotherType = accessor === '::' || (/^[A-Z][a-z]/.test(qualifier) && family !== 'go' && family !== 'dotnet');
  if (onAnotherType) return false;
  // The receiver's type is unknown. Only a possible break is worth the risk of showing another type's method.
  const hasOwn = namesakes(view).length > 0 && !view.inherits;
  return strength === 2 ? !hasOwn || change.how !== 'body' : !hasOwn && (view.unique || change.how !== 'body');
}

/** Whether a definition by the same name has to change too: an override, an implementation, C's prototype. */
function mustFollow(view: View, owner?: string): boolean {
  const { change } = view;
  if (change.how === 'body' || change.was.kind === 'field') return false;
  return (sharesHeader(view) && owner === change.owner) || (owner !== undefined && view.inherits);
}

/** Real code before tests, then the nearer the better. */
function placement(change: Change, path: string): number {
  const [here, there] = [change.path.split('/'), path.split('/')];
  const shared = here.findIndex((part, index) => part !== there[index]);
  return (TEST_PATH.test(path) ? 0 : 5) + Math.max(shared, 0) / here.length;
}

/** Whether a variable seems named for a type or a module, as `store` and `userStore` are for `UserStore`. */
function hintsAt(name: string | undefined, qualifier: string): boolean {
  const [whole = '', part = ''] = [name, qualifier].map((each) => each?.replace(/[_-]/g, '').toLowerCase());
  return part.length > 2 && whole.endsWith(part);
}

const isGone = ({ how }: Change) => how === 'removed' || how === 'moved';

const namesakes = ({ change, source }: View) => source.declarations().filter(({ name }) => name === change.name);

const sharesHeader = ({ family, change, source }: View) =>
  family === 'c' && [change.path, source.path].some((path) => /\.h\w*$/.test(path));
