import type { FileDiff } from '../core/diff.ts';
import type { Move } from '../diff/moves.ts';
import { findDependencies } from '../structure/dependencies.ts';

type Link = [FileDiff | undefined, FileDiff | undefined];

/**
 * Joins files into groups of at most `room` tokens: first the two ends of a move, then a file and those that use it,
 * then the neighbours in each of `byRisk`. Groups and their files keep the order that `byRisk` has.
 */
export function groupByUse(
  byRisk: FileDiff[][],
  moves: Move[],
  sizeOf: (file: FileDiff) => number,
  room: number,
): FileDiff[][] {
  const files = byRisk.flat();
  const byOldPath = new Map(files.map((file) => [file.oldPath, file]));
  const byPath = new Map(files.map((file) => [file.path, file]));
  const links: Link[] = [
    ...moves
      .toSorted((a, b) => b.lines.length - a.lines.length)
      .map(({ from, to }): Link => [byOldPath.get(from.path), byPath.get(to.path)]),
    ...findDependencies(files),
    ...byRisk.flatMap((group) => group.map((file, index): Link => [group[index - 1], file])),
  ];

  const groups = new Map(files.map((file) => [file, { files: [file], size: sizeOf(file) }]));
  for (const link of links) {
    const [a, b] = link.map((file) => file && groups.get(file));
    if (!a || !b || a === b || a.size + b.size > room) continue;
    const [larger, smaller] = a.files.length >= b.files.length ? [a, b] : [b, a];
    larger.files.push(...smaller.files);
    larger.size += smaller.size;
    for (const file of smaller.files) groups.set(file, larger);
  }

  const ranks = new Map(files.map((file, rank) => [file, rank]));
  const byRank = (a: FileDiff, b: FileDiff) => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0);
  return [...new Set(groups.values())].map((group) => group.files.sort(byRank));
}
