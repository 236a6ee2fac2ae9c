import { isFixture, isProse, isTest } from '../../content/names.ts';
import { type LineInFile, linesAround } from '../../safety/credentials.ts';
import { isAllowed } from './allowed.ts';

/** Git always puts a label after a marker. The labels left out here belong to the edit formats of coding tools. */
const MARKER = /^(?:<{7}|>{7}) (?!(?:SEARCH|REPLACE|ORIGINAL|UPDATED)\b)[^<>\s]/;
const FENCE = /^\s*(?:```|~~~|-{4}$|\.{4}$)/;
const ABOUT_CONFLICTS = /conflict/i;

/** Whether a merge left this line behind. Manuals and tests about conflicts show such lines on purpose. */
export function isConflictMarker({ path, lines, index }: LineInFile): boolean {
  if (!MARKER.test(lines[index] ?? '')) return false;
  // One comment above the opening marker allows the closing one too.
  const opening = lines.slice(0, index + 1).findLastIndex((line) => line.startsWith('<') && MARKER.test(line));
  if (isAllowed({ path, lines, index: opening })) return false;
  if (isFixture(path) && /conflict|merge/i.test(path)) return false;
  const isInCodeBlock = lines.slice(0, index).filter((line) => FENCE.test(line)).length % 2 === 1;
  const mayBeExample = isProse(path) ? isInCodeBlock : isTest(path);
  const nearby = linesAround({ path, lines, index }, 40);
  return !(mayBeExample && [path, ...nearby].some((text) => ABOUT_CONFLICTS.test(text)));
}
