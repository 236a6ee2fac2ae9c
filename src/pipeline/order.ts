import { lengthOf } from '../content/data-lines.ts';
import {
  isDataFormat,
  isFixture,
  isInLanguageFolder,
  isOutputFormat,
  isProse,
  isTest,
  isTranslation,
} from '../content/names.ts';
import type { FileDiff } from '../core/diff.ts';
import { changedLines } from '../diff/lines.ts';
import { folderOf, nameOf } from '../diff/paths.ts';

const SENSITIVE = /auth|login|session|token|crypt|passw|permission|secur|pay|billing|migrat|sql|workflows\//i;
const MARKUP = /\.(?:json|xml|html?|s?css)$|(?:^|\/)docs?\//i;
/** A file with a larger change than this could use up the budget alone. */
const HUGE = { lines: 3000, characters: 200_000 };

/**
 * Files that belong together (a folder, with the tests of its sources), the riskiest group and file first. All code
 * comes before anything else, so that a budget that runs out has gone to code.
 */
export function groupByRisk(files: FileDiff[]): FileDiff[][] {
  const ranked = files
    .map((file) => {
      const lines = changedLines(file).map(({ text }) => text);
      return { file, rank: rankOf(file, lines), risk: riskOf(file, lines.length) };
    })
    .sort((a, b) => a.rank - b.rank || b.risk - a.risk);
  return [...groupBy(ranked, ({ rank }) => rank).values()].flatMap((equals) =>
    groupRelated(equals.map(({ file }) => file)),
  );
}

/** Code, then markup, then huge files of either, then prose and bulk. */
function rankOf({ path, status }: FileDiff, lines: string[]): number {
  if ([isProse, isTranslation, isDataFormat, isOutputFormat].some((test) => test(path))) return 3;
  if ((lines.length > HUGE.lines || lengthOf(lines) > HUGE.characters) && status !== 'deleted') return 2;
  return MARKUP.test(path) || isFixture(path) || isInLanguageFolder(path) ? 1 : 0;
}

function riskOf({ path, status }: FileDiff, size: number): number {
  if (isTest(path) || status === 'deleted') return Math.log2(1 + size);
  return (SENSITIVE.test(path) ? 40 : 20) + Math.log2(1 + size);
}

function groupRelated(files: FileDiff[]): FileDiff[][] {
  const sources = groupBy(
    files.filter(({ path }) => !isTest(path)),
    ({ path }) => stemOf(path),
  );
  const families = groupBy(files, (file) => (isTest(file.path) && sources.get(stemOf(file.path))?.[0]) || file);
  const folders = groupBy([...families], ([{ path }]) => folderOf(path));
  return [...folders.values()].map((folder) => folder.flatMap(([, family]) => family));
}

/** `Map.groupBy`, which Node 20 lacks. */
function groupBy<K, T>(items: T[], keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item)) ?? [];
    group.push(item);
    groups.set(keyOf(item), group);
  }
  return groups;
}

const stemOf = (path: string): string => nameOf(path).replace(/^test_|(?:[_-](?:test|spec)s?|Tests?)?\..*$/g, '');
