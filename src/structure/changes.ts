import type { FileDiff } from '../core/diff.ts';
import { changedLines } from '../diff/lines.ts';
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

interface FileVersion {
  lines: string[];
  declarations: Declaration[];
}

const CONSTRUCTOR = /^(?:constructor|__init__|__construct|initialize)$/;

/** What the file's hunks do to the definitions that it had. */
export function changesIn(file: FileDiff, before: FileVersion, after: FileVersion): ChangedDefinition[] {
  const [old, current] = [overloadsIn(before), overloadsIn(after)];
  const edits = changedLines(file);
  const editedBefore = holdsAny(edits.map((line) => line.old));
  const editedAfter = holdsAny(edits.map((line) => line.new));

  const changes: ChangedDefinition[] = [];
  for (const [key, overloads] of old) {
    const successors = current.get(key) ?? [];
    const touched = overloads.some(editedBefore) || successors.some(editedAfter);
    if (!touched && file.status !== 'renamed') continue;
    // Code that uses a member of a removed type is found by the type's name.
    const type = keyOf({ name: overloads[0]?.owner ?? '' });
    if (old.has(type) && !current.has(type) && successors.length === 0) continue;
    const difference = touched ? compare(overloads, before, successors, after) : undefined;
    const was = difference?.was ?? overloads[0];
    const moved = file.status === 'renamed' && !was?.owner;
    const how = moved && difference?.how !== 'removed' ? 'moved' : difference?.how;
    if (was && how) changes.push({ ...usedAs(was), how, was, path: file.oldPath, newPath: file.path });
  }
  return changes;
}

function holdsAny(lines: number[]): (each: Declaration) => boolean {
  const wanted = new Set(lines);
  return ({ startLine, endLine }) => {
    for (let line = startLine; line <= endLine; line++) if (wanted.has(line)) return true;
    return false;
  };
}

const keyOf = ({ name, owner }: Pick<Declaration, 'name' | 'owner'>) => `${owner}.${name}`;

const isReachable = ({ local, kind }: Declaration) => !local && kind !== 'block' && kind !== 'module';

function overloadsIn({ declarations }: FileVersion): Map<string, Declaration[]> {
  const byName = new Map<string, Declaration[]>();
  for (const declaration of declarations.filter(isReachable)) {
    const key = keyOf(declaration);
    const overloads = byName.get(key) ?? [];
    overloads.push(declaration);
    byName.set(key, overloads);
  }
  return byName;
}

function compare(
  overloads: Declaration[],
  before: FileVersion,
  successors: Declaration[],
  after: FileVersion,
): Pick<ChangedDefinition, 'how' | 'was'> | undefined {
  const lost = (aspect: (each: Declaration, version: FileVersion) => string) => {
    const kept = new Set(successors.map((each) => aspect(each, after)));
    return overloads.find((each) => !kept.has(aspect(each, before)));
  };
  const signatureChanged = lost((each) => withoutLayout(each.signature.split('\n')));
  if (signatureChanged) return { how: successors.length === 0 ? 'removed' : 'signature', was: signatureChanged };
  const bodyChanged = lost(ownCode);
  // Every class that implements an interface must gain its new members.
  return bodyChanged && { how: bodyChanged.kind === 'interface' ? 'signature' : 'body', was: bodyChanged };
}

/**
 * A definition's code without comments and layout. The members of an interface or a record are its shape. Those of a
 * class matter only to their own users, and are left out.
 */
function ownCode(parent: Declaration, { lines, declarations }: FileVersion): string {
  const own = lines.slice(parent.startLine - 1, parent.endLine);
  for (const { depth, startLine, endLine } of parent.kind === 'class' ? declarations.filter(isReachable) : []) {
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
