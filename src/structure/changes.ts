import type { FileDiff } from '../core/diff.ts';
import { splitLines } from '../util/decode.ts';
import { isComment } from './plain-outline.ts';
import type { Declaration } from './types.ts';

/** A definition that the change did something to. A renamed one is `removed`, one whose file is renamed is `moved`. */
export interface ChangedDefinition {
  /** The word by which it is used: for a constructor, the name of its class. */
  name: string;
  owner?: string;
  how: 'removed' | 'moved' | 'signature' | 'body';
  /** The definition, and its file, as they were. */
  was: Declaration;
  path: string;
  /** The same file's path after the change. */
  newPath: string;
}

export interface FileVersion {
  text: string;
  declarations: Declaration[];
}

const CONSTRUCTOR = /^(?:constructor|__init__|__construct|initialize)$/;

/** What the file's hunks do to the definitions that it had. */
export function changesIn(file: FileDiff, before: FileVersion, after: FileVersion): ChangedDefinition[] {
  const [old, current] = [index(before), index(after)];
  const edits = file.hunks.flatMap((hunk) => hunk.lines).filter((line) => line.kind !== 'context');
  const [editedBefore, editedAfter] = [
    holdsAny(edits.map((line) => line.old)),
    holdsAny(edits.map((line) => line.new)),
  ];

  return [...old].flatMap(([key, overloads]) => {
    const successors = current.get(key) ?? [];
    // Code that uses a member of a removed type is found by the type's name.
    const type = keyOf({ name: overloads[0]?.owner ?? '' });
    if (old.has(type) && !current.has(type) && successors.length === 0) return [];
    const touched = overloads.some(editedBefore) || successors.some(editedAfter);
    const difference = touched ? compare(overloads, successors) : undefined;
    const was = difference?.was ?? overloads[0];
    const moved = file.status === 'renamed' && !was?.owner;
    const how = moved && difference?.how !== 'removed' ? 'moved' : difference?.how;
    return was && how ? [{ ...usedAs(was), how, was, path: file.oldPath, newPath: file.path }] : [];
  });
}

interface Comparable extends Declaration {
  /** Its own code: without comments, layout, or the members that are compared by themselves. */
  code: () => string;
}

function holdsAny(lines: number[]): (each: Comparable) => boolean {
  const wanted = new Set(lines);
  return ({ startLine, endLine }) => {
    for (let line = startLine; line <= endLine; line++) if (wanted.has(line)) return true;
    return false;
  };
}

const keyOf = ({ name, owner }: Pick<Declaration, 'name' | 'owner'>) => `${owner}.${name}`;

function index({ text, declarations }: FileVersion): Map<string, Comparable[]> {
  const lines = splitLines(text);
  const reachable = declarations.filter(({ local, kind }) => !local && kind !== 'block' && kind !== 'module');
  const byName = new Map<string, Comparable[]>();
  for (const declaration of reachable) {
    const key = keyOf(declaration);
    const overloads = byName.get(key) ?? [];
    overloads.push({ code: () => ownCode(declaration, reachable, lines), ...declaration });
    byName.set(key, overloads);
  }
  return byName;
}

function compare(
  overloads: Comparable[],
  successors: Comparable[],
): Pick<ChangedDefinition, 'how' | 'was'> | undefined {
  const lost = (aspect: (each: Comparable) => string) => {
    const kept = new Set(successors.map(aspect));
    return overloads.find((each) => !kept.has(aspect(each)));
  };
  const signatureChanged = lost((each) => withoutLayout(each.signature.split('\n')));
  if (signatureChanged) return { how: successors.length === 0 ? 'removed' : 'signature', was: signatureChanged };
  const bodyChanged = lost((each) => each.code());
  // Every class that implements an interface must gain its new members.
  return bodyChanged && { how: bodyChanged.kind === 'interface' ? 'signature' : 'body', was: bodyChanged };
}

/** The members of an interface or a record are its shape. Those of a class matter only to their own users. */
function ownCode(parent: Declaration, all: Declaration[], lines: string[]): string {
  const own = lines.slice(parent.startLine - 1, parent.endLine);
  for (const { depth, startLine, endLine } of parent.kind === 'class' ? all : []) {
    const isMember = depth > parent.depth && startLine > parent.startLine && endLine <= parent.endLine;
    if (isMember) own.fill('', startLine - parent.startLine, endLine - parent.startLine + 1);
  }
  return withoutLayout(own);
}

const withoutLayout = (lines: string[]) =>
  lines
    .filter((line) => !isComment(line))
    .join('\n')
    .replace(/\s(?:\/\/|#) .*/g, '')
    .replace(/\s+/g, '')
    .replace(/,(?=[)\]}])/g, '');

function usedAs({ name, owner }: Declaration): Pick<ChangedDefinition, 'name' | 'owner'> {
  return owner && (name === owner || CONSTRUCTOR.test(name)) ? { name: owner } : { name, owner };
}
