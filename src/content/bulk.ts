import type { DiffLine, FileDiff, Hunk } from '../core/diff.ts';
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
const MIGRATION = /migrat.*\.sql$|(?:^|\/)V[\d._]+__\w+\.sql$/i;
const DATA_FOLDER = /(?:^|\/)(?:data|datasets?|seeds?|samples|cassettes|recordings)\//i;

/** Fewer lines than this do not show what a file is. */
const LEAST_LINES = 20;
/** No person writes this many characters of JSON in one change. */
const LARGE_JSON = 100_000;
/** The changed characters of data in a row from which a sample is taken. People do write long tables in code. */
const LONG_RUN = { inCode: 72_000, elsewhere: 24_000 };
/** The lines that a sample keeps at each end. */
const SAMPLE_LINES = 8;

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
  return !isCode(path) && lines.every(isDataLine) ? 'data' : undefined;
}

function isRecords(path: string, lines: string[]): boolean {
  if (isFixture(path) || DATA_FOLDER.test(path)) return true;
  return (path.endsWith('.json') && lengthOf(lines) > LARGE_JSON) || isRepetitive(lines);
}

function isOnlyTexts(lines: string[]): boolean {
  const others = lines.filter((line) => !isDataLine(line));
  return others.length < lines.length / 5 && !others.some((line) => LOGIC.test(line));
}

const isCode = (path: string): boolean => isSource(path) || MIGRATION.test(path);

/** The file with only the start and the end of each long run of data, so that the code around it is still read. */
export function sampleData(file: FileDiff): { file: FileDiff; leftOut: number } {
  const longest = isCode(file.path) ? LONG_RUN.inCode : LONG_RUN.elsewhere;
  const runs = file.hunks.flatMap((hunk) => longRuns(hunk, longest));
  if (runs.length === 0 || isConfiguration(file)) return { file, leftOut: 0 };
  const dropped = new Set(runs.flatMap((run) => run.slice(SAMPLE_LINES, -SAMPLE_LINES)));
  const hunks = file.hunks.flatMap((hunk) => keepLines(hunk, (line) => !dropped.has(line)));
  return { file: { ...file, hunks }, leftOut: [...dropped].filter(({ kind }) => kind !== 'context').length };
}

/** One hunk for each stretch of kept lines that has an edit. */
export function keepLines(hunk: Hunk, keep: (line: DiffLine) => boolean): Hunk[] {
  return runsOf(hunk.lines, keep)
    .filter((lines) => lines.some(({ kind }) => kind !== 'context'))
    .map((lines) => ({ ...hunk, lines }));
}

function longRuns({ lines }: Hunk, longest: number): DiffLine[][] {
  const isLong = (run: DiffLine[]) =>
    lengthOf(run.flatMap(({ kind, text }) => (kind === 'context' ? [] : text))) > longest;
  return isLong(lines) ? runsOf(lines, ({ text }) => isDataLine(text)).filter(isLong) : [];
}

function runsOf(lines: DiffLine[], belongs: (line: DiffLine) => boolean): DiffLine[][] {
  const runs: DiffLine[][] = [[]];
  for (const line of lines) {
    if (belongs(line)) runs.at(-1)?.push(line);
    else if (runs.at(-1)?.length) runs.push([]);
  }
  return runs;
}
