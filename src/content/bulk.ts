import type { DiffLine, FileDiff, Hunk } from '../core/diff.ts';
import { changedLines } from '../diff/lines.ts';
import { isDataLine, isRepetitive } from './data-lines.ts';
import { isDataFormat, isFixture, isInLanguageFolder, isOutputFormat, isSource, isTranslation } from './names.ts';

/** Text that is not code, and that can come in any amount. */
export type BulkKind = 'data' | 'translations' | 'program output';

const TRANSLATION_LINE = /^\s*(?:msgstr(?:\[\d\])? "|<(?:trans-unit|translation)[ >])/;
const RECORD_FORMAT = /\.(?:json|ya?ml|xml|plist)$/i;
/** These say what runs and who may do what, however often they repeat themselves. */
const CONFIGURATION_FILE = /(?:^|\/)(?:\.|[^/]*(?:pom\.xml|package\.json|compose|pipeline|-ci\.|playbook))/;
const CONFIGURATION_LINE =
  /^[ -]{0,80}"?(?:apiVersion|containers|tasks|steps|script|run|become|Effect|Resources|operationId)"?:|^\s{0,80}<(?:bean|select|changeSet|Target) /;
const DATA_FOLDER = /(?:^|\/)(?:data|datasets?|seeds?|samples|cassettes|recordings)\//i;
const PICTURE = /\.(?:svg|eps|drawio|excalidraw|xpm|xbm|p[bgp]m|stl|ply|gltf|dxf)$/i;
const PICTURE_START = /^(?:<\?xml[^>]*>\s*)?(?:<![^>]*>\s*)*<svg[\s>]|^data:image\/|^%!PS-Adobe/;
const TEMPLATE = /\{[{%]|<[%?](?!xml)|=\{/;
const SCRIPT = /<script|\son[a-z]+\s*=|javascript:/i;

/** Fewer lines than this do not show what a file is. */
const LEAST_LINES = 20;
/** No person writes this many characters of JSON in one change. */
const LARGE_JSON = 100_000;
/** The characters of data in a row from which a sample is taken, and the lines that it keeps at each end. */
const LONG_RUN = 24_000;
const SAMPLE_LINES = 8;

/** The kind of bulk that the file's edits are, by its name or by their content. Nothing for code. */
export function bulkKindOf(file: FileDiff): BulkKind | undefined {
  const { path } = file;
  if (isTranslation(path)) return 'translations';
  if (isOutputFormat(path)) return 'program output';
  if (isDataFormat(path)) return 'data';

  const lines = changedLines(file).map(({ text }) => text);
  if (RECORD_FORMAT.test(path)) return isRecords(path, lines) ? 'data' : undefined;
  if (lines.length < LEAST_LINES) return undefined;
  const share = (test: (line: string) => boolean) => lines.filter(test).length / lines.length;
  if (share((line) => TRANSLATION_LINE.test(line)) > 0.1) return 'translations';
  if (isInLanguageFolder(path) && share(isDataLine) > 0.8) return 'translations';
  // Data in a source file is sampled, and never skipped.
  return !isSource(path) && lines.every(isDataLine) ? 'data' : undefined;
}

/** Whether JSON, YAML or XML is data, and not configuration. */
function isRecords(path: string, lines: string[]): boolean {
  if (isFixture(path)) return true;
  if (CONFIGURATION_FILE.test(path) || lines.some((line) => CONFIGURATION_LINE.test(line))) return false;
  return DATA_FOLDER.test(path) || (path.endsWith('.json') && lengthOf(lines) > LARGE_JSON) || isRepetitive(lines);
}

/** A picture in a text format, unless the change puts a script or a template's code into it. */
export function isPicture(file: FileDiff): boolean {
  const [first] = file.hunks;
  const top = first?.lines[0]?.new === 1 ? first.lines.slice(0, 5).map(({ text }) => text.slice(0, 300)) : [];
  const isComponent = /\.(?:svelte|vue|astro|[jt]sx|html?)$/.test(file.path);
  if (!PICTURE.test(file.path) && (isComponent || !PICTURE_START.test(top.join('\n')))) return false;
  return !changedLines(file).some(({ text }) => SCRIPT.test(text) || TEMPLATE.test(text));
}

/** The file with only the start and the end of each long run of data, so that the code around it is still read. */
export function sampleData(file: FileDiff): { file: FileDiff; leftOut: number } {
  const dropped = new Set(file.hunks.flatMap(longRuns).flatMap((run) => run.slice(SAMPLE_LINES, -SAMPLE_LINES)));
  if (dropped.size === 0) return { file, leftOut: 0 };
  const hunks = file.hunks.flatMap((hunk) => keepLines(hunk, (line) => !dropped.has(line)));
  return { file: { ...file, hunks }, leftOut: [...dropped].filter(({ kind }) => kind !== 'context').length };
}

/** One hunk for each stretch of kept lines that has an edit. */
export function keepLines(hunk: Hunk, keep: (line: DiffLine) => boolean): Hunk[] {
  return runsOf(hunk.lines, keep)
    .filter((lines) => lines.some(({ kind }) => kind !== 'context'))
    .map((lines) => ({ ...hunk, lines }));
}

function longRuns({ lines }: Hunk): DiffLine[][] {
  const isLong = (run: DiffLine[]) => lengthOf(run.map(({ text }) => text)) > LONG_RUN;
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

/** With the number and the mark that each line gets in a prompt. */
export const lengthOf = (lines: string[]): number => lines.reduce((sum, line) => sum + line.length + 8, 0);
