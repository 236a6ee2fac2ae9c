import type { DiffLine, FileDiff, Hunk } from '../core/diff.ts';
import { isEdit } from '../diff/lines.ts';
import { isConfiguration } from './configuration.ts';
import { isDataLine, lengthOf } from './data-lines.ts';
import { isSource, isYamlOrXml } from './names.ts';
import { withoutEmbeddedMedia } from './pictures.ts';

/** The changed characters of data in a row from which a sample is taken. People do write long tables in code. */
const LONG_RUN = { inCode: 72_000, elsewhere: 24_000 };
/** The lines that a sample keeps at each end. */
const SAMPLE_LINES = 8;

/** The file without the content of embedded pictures, or the same object if it has none. */
export function dropEmbeddedMedia(file: FileDiff): FileDiff {
  const hasMedia = ({ text }: DiffLine) => text.includes(';base64,') && withoutEmbeddedMedia(text) !== text;
  if (!file.hunks.some(({ lines }) => lines.some(hasMedia))) return file;
  const shorten = (line: DiffLine) => (hasMedia(line) ? { ...line, text: withoutEmbeddedMedia(line.text) } : line);
  return { ...file, hunks: file.hunks.map((hunk) => ({ ...hunk, lines: hunk.lines.map(shorten) })) };
}

/** The file with only the start and the end of each long run of data, so that the code around it is still read. */
export function sampleData(file: FileDiff): { file: FileDiff; leftOut: number } {
  const longest = isSource(file.path) || isYamlOrXml(file.path) ? LONG_RUN.inCode : LONG_RUN.elsewhere;
  const runs = file.hunks.flatMap((hunk) => longRuns(hunk, longest));
  if (runs.length === 0 || isConfiguration(file)) return { file, leftOut: 0 };
  const dropped = new Set(runs.flatMap((run) => run.slice(SAMPLE_LINES, -SAMPLE_LINES)));
  const hunks = file.hunks.flatMap((hunk) => keepLines(hunk, (line) => !dropped.has(line)));
  return { file: { ...file, hunks }, leftOut: [...dropped].filter(isEdit).length };
}

/** One hunk for each stretch of kept lines that has an edit. */
export function keepLines(hunk: Hunk, keep: (line: DiffLine) => boolean): Hunk[] {
  return runsOf(hunk.lines, keep)
    .filter((lines) => lines.some(isEdit))
    .map((lines) => ({ ...hunk, lines }));
}

function longRuns({ lines }: Hunk, longest: number): DiffLine[][] {
  const isLong = (run: DiffLine[]) => lengthOf(run.filter(isEdit).map(({ text }) => text)) > longest;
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
