import type { Settings } from '../config/settings.ts';
import { type BulkKind, bulkKindOf } from '../content/bulk.ts';
import { isConfiguration } from '../content/configuration.ts';
import { lengthOf } from '../content/data-lines.ts';
import { isYamlOrXml } from '../content/names.ts';
import { dropEmbeddedMedia, sampleData } from '../content/sample.ts';
import type { Change } from '../core/change.ts';
import type { FileDiff } from '../core/diff.ts';
import { linesOf } from '../diff/lines.ts';
import { folderOf } from '../diff/paths.ts';
import { BYTES_PER_TOKEN } from '../models/tokens.ts';
import { selectPaths } from '../repo/globs.ts';
import { describeGuess } from '../util/encoding.ts';
import { plural } from '../util/plural.ts';
import { findSkips } from './skips.ts';

/** Which of the changed files the model reads, and how much of each. */
export interface Selection {
  files: FileDiff[];
  /** The reason for each path that is left out. */
  skips: Map<string, string>;
  /** What the report says of a file that is read, but not in the usual way. */
  remarks: Map<string, string>;
  warnings: string[];
}

interface BulkFile {
  path: string;
  kind: BulkKind;
  tokens: number;
}

/** The tokens that one file of bulk may take, and that all of them may take together. */
const BULK_TOKENS = { file: 8000, all: 24_000, shareOfBudget: 0.1 };
/** A folder with this many changed JSON files is a table with one file for each record. */
const MANY_FILES = 50;
const MOST_WARNINGS = 5;
const ONE_LINE_NOTEBOOK = 'saved on one line, so line numbers are those of its cells';
const HOW_TO_ASK = '(list it in always-review to have it read)';

export async function selectFiles(change: Change, settings: Settings, maxTokens: number): Promise<Selection> {
  const paths = change.files.map(({ path }) => path);
  const wanted = new Set(selectPaths(settings['always-review'], paths));
  const skips = await findSkips(change, settings);
  const optional = change.files.filter(({ path }) => !skips.has(path) && !wanted.has(path));
  const share = Math.min(BULK_TOKENS.all, maxTokens * BULK_TOKENS.shareOfBudget);
  for (const [path, reason] of bulkPastShare(findBulk(optional), share)) skips.set(path, reason);

  const remarks = new Map<string, string>();
  const files = change.files
    .filter(({ path }) => !skips.has(path))
    .map((whole) => {
      if (whole.notebook && whole.opaque) remarks.set(whole.path, ONE_LINE_NOTEBOOK);
      if (wanted.has(whole.path)) return whole;
      const withoutMedia = dropEmbeddedMedia(whole);
      if (withoutMedia !== whole) remarks.set(whole.path, 'read without its embedded pictures or fonts');
      const { file, leftOut } = sampleData(withoutMedia);
      if (leftOut > 0) remarks.set(file.path, `sampled: ${plural(leftOut, 'line')} of data left out ${HOW_TO_ASK}`);
      return file;
    });
  return { files, skips, remarks, warnings: encodingWarnings(files) };
}

function encodingWarnings(files: FileDiff[]): string[] {
  const warnings = files.flatMap(({ path, encoding }) => (encoding ? describeGuess(path, encoding) : []));
  const more = warnings.length - MOST_WARNINGS;
  if (more <= 0) return warnings;
  return [...warnings.slice(0, MOST_WARNINGS), `The encoding of ${plural(more, 'more file')} was guessed too.`];
}

/** Whether a file was skipped only to save tokens. */
export const isBulkSkip = (reason: string): boolean => reason.endsWith(HOW_TO_ASK);

function findBulk(files: FileDiff[]): BulkFile[] {
  const isJson = ({ path }: FileDiff) => path.endsWith('.json');
  const jsonFiles = totalsBy(files.filter(isJson), ({ path }) => [folderOf(path), 1]);
  return files.flatMap((file) => {
    const isRecord = isJson(file) && (jsonFiles.get(folderOf(file.path)) ?? 0) >= MANY_FILES && !isConfiguration(file);
    const kind = bulkKindOf(file) ?? (isRecord ? 'data' : undefined);
    if (!kind) return [];
    const length = lengthOf([file.path, ...linesOf(file.hunks).map(({ text }) => text)]);
    return { path: file.path, kind, tokens: length / BYTES_PER_TOKEN };
  });
}

/** The smallest kinds are served first, so that a thousand translations do not push out one table of prices. */
function bulkPastShare(files: BulkFile[], share: number): Map<string, string> {
  const totals = totalsBy(files, ({ kind, tokens }) => [kind, tokens]);
  const totalOf = ({ kind }: BulkFile) => totals.get(kind) ?? 0;
  const skips = new Map<string, string>();
  let left = share;
  for (const { path, kind, tokens } of files.toSorted((a, b) => totalOf(a) - totalOf(b) || a.tokens - b.tokens)) {
    // A long YAML or XML file may be configuration that was not recognised, so it can take the whole share.
    if (tokens > (kind === 'data' && isYamlOrXml(path) ? BULK_TOKENS.all : BULK_TOKENS.file))
      skips.set(path, `${kind}, too large to read ${HOW_TO_ASK}`);
    else if (tokens > left) skips.set(path, `${kind}, of which this change has too much to read ${HOW_TO_ASK}`);
    else left -= tokens;
  }
  return skips;
}

function totalsBy<T>(items: T[], entryOf: (item: T) => [key: string, amount: number]): Map<string, number> {
  const totals = new Map<string, number>();
  for (const [key, amount] of items.map(entryOf)) totals.set(key, (totals.get(key) ?? 0) + amount);
  return totals;
}
