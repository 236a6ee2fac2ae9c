import type { FileDiff } from '../core/diff.ts';
import { changedLines } from '../diff/lines.ts';
import { isConfiguration } from './configuration.ts';
import { isDataLine, isRepetitive, lengthOf } from './data-lines.ts';
import {
  isDataFormat,
  isFixture,
  isInLanguageFolder,
  isOutputFormat,
  isRecordFormat,
  isSource,
  isTranslation,
} from './names.ts';

/** Text that is not code, and that can come in any amount. */
export type BulkKind = 'data' | 'translations' | 'program output';

const TRANSLATION_LINE = /^\s*(?:msgstr(?:\[\d\])? "|<(?:trans-unit|translation)[ >])/;
/** A function or a decision, such as a rule for plurals. */
const LOGIC = /\bfunction\b.{0,60}\(|\) ?=> |^\s*(?:if|switch|for|while) ?\(|^\s*(?:def|func|fun|fn) \w|^\s*return \w/;
const DATA_FOLDER = /(?:^|\/)(?:data|datasets?|seeds?|samples|cassettes|recordings)\//i;

/** Fewer lines than this do not show what a file is. */
const LEAST_LINES = 20;
/** No person writes this many characters of JSON in one change. */
const LARGE_JSON = 100_000;

/** The kind of bulk that the file's edits are, by its name or by their content. Nothing for code. */
export function bulkKindOf(file: FileDiff): BulkKind | undefined {
  const { path } = file;
  if (isTranslation(path)) return 'translations';
  if (isOutputFormat(path)) return 'program output';
  if (isDataFormat(path)) return 'data';

  const lines = changedLines(file).map(({ text }) => text);
  if (isRecordFormat(path)) return !isConfiguration(file) && isRecords(path, lines) ? 'data' : undefined;
  if (isInLanguageFolder(path) && isOnlyTexts(lines)) return 'translations';
  if (lines.length < LEAST_LINES) return undefined;
  if (lines.filter((line) => TRANSLATION_LINE.test(line)).length > lines.length / 10) return 'translations';
  // Data in code is sampled, and never skipped.
  return !isSource(path) && lines.every(isDataLine) ? 'data' : undefined;
}

function isRecords(path: string, lines: string[]): boolean {
  if (isFixture(path) || DATA_FOLDER.test(path)) return true;
  return (path.endsWith('.json') && lengthOf(lines) > LARGE_JSON) || isRepetitive(lines);
}

function isOnlyTexts(lines: string[]): boolean {
  const others = lines.filter((line) => !isDataLine(line));
  return others.length < lines.length / 5 && !others.some((line) => LOGIC.test(line));
}
