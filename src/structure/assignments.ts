import { isTest } from '../content/names.ts';
import type { FileDiff } from '../core/diff.ts';
import { changedLines } from '../diff/lines.ts';
import type { ScoredUse } from './excerpts.ts';
import type { Mention } from './mentions.ts';
import { codeOf, type ScannedFile } from './source.ts';
import { isCompound } from './words.ts';

/** A field that an edit sets, or no longer sets. The code that reads it may now get another value. */
export interface AssignedField {
  name: string;
  path: string;
}

const ASSIGNMENT = /(?:\.|->|@)(\w+) *[-+|&]?=(?![=>])/g;
const SHORTEST_WORD = 7;
/** The type of a receiver is unknown, so only a name that few files use can be taken for one field. */
const MOST = { fields: 20, files: 4, readers: 16 };

export function assignedFields(files: FileDiff[]): AssignedField[] {
  const fields = files
    .filter(({ path, status }) => !isTest(path) && status !== 'deleted')
    .flatMap((file) => {
      const edits = changedLines(file).filter(({ text }) => text.includes('='));
      const code = codeOf(file.path, edits.map(({ text }) => text).join('\n'));
      return Array.from(code.matchAll(ASSIGNMENT), ([, name = '']) => ({ name, path: file.path }));
    })
    .filter(({ name }) => isCompound(name) || name.length >= SHORTEST_WORD);
  return [...new Map(fields.map((field) => [field.name, field])).values()].slice(0, MOST.fields);
}

/** Those of the mentions that read the field, the ones in its own file first. None if there are too many to be sure. */
export function readersOf({ name, path }: AssignedField, mentions: Mention[]): Mention[] {
  const reading = new RegExp(String.raw`(?:\.|->|@)${name}\b(?! *=[^=]|\()`);
  const readers = mentions.filter((each) => !isTest(each.path) && reading.test(each.text));
  if (readers.length > MOST.readers || new Set(readers.map((each) => each.path)).size > MOST.files) return [];
  return readers.sort((a, b) => Number(b.path === path) - Number(a.path === path));
}

export function asUses(name: string, readers: Mention[], sources: Map<string, ScannedFile>): ScoredUse[] {
  return readers.flatMap(({ path, line }) => {
    const source = sources.get(path);
    return source?.code[line - 1]?.includes(name) ? { change: { name, how: 'body' }, source, line, score: 0 } : [];
  });
}
