import type { FileDiff } from '../core/diff.ts';
import { changedLines } from '../diff/lines.ts';
import { folderOf, nameOf } from '../diff/paths.ts';

const TEST =
  /(?:^|\/)(?:tests?|specs?|__tests__|testdata|fixtures)\/|(?:^|\/)test_|[._-](?:test|spec)s?\.|[a-z]Tests?\./;
const PROSE = /\.(?:mdx?|rst|txt|adoc|po|csv|svg)$|(?:^|\/)(?:docs?|locales?)\//i;
const SENSITIVE = /auth|login|session|token|crypt|passw|permission|secur|pay|billing|migrat|sql|workflows\//i;

/** Files that belong together (a folder, with the tests of its sources), the riskiest group and file first. */
export function groupByRisk(files: FileDiff[]): FileDiff[][] {
  const risks = new Map(files.map((file) => [file, riskOf(file)]));
  const byRisk = files.toSorted((a, b) => (risks.get(b) ?? 0) - (risks.get(a) ?? 0));
  const sources = new Map(
    byRisk
      .filter(({ path }) => !TEST.test(path))
      .reverse()
      .map((file) => [stemOf(file.path), file]),
  );

  const families = new Map(byRisk.map((file) => [file, [file]]));
  for (const test of byRisk.filter(({ path }) => TEST.test(path))) {
    const source = sources.get(stemOf(test.path));
    if (source && families.get(source)?.push(test)) families.delete(test);
  }
  const folders = new Map<string, FileDiff[]>();
  for (const [{ path }, family] of families) {
    if (!folders.get(folderOf(path))?.push(...family)) folders.set(folderOf(path), family);
  }
  return [...folders.values()];
}

function riskOf(file: FileDiff): number {
  const size = Math.log2(1 + changedLines(file).length);
  if (PROSE.test(file.path)) return size;
  if (TEST.test(file.path) || file.status === 'deleted') return 20 + size;
  return (SENSITIVE.test(file.path) ? 60 : 40) + size;
}

const stemOf = (path: string): string => nameOf(path).replace(/^test_|(?:[_-](?:test|spec)s?|Tests?)?\..*$/g, '');
