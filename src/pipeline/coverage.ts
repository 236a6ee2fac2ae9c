import type { DiffLine, FileDiff, Hunk } from '../core/diff.ts';
import type { Coverage } from '../core/forge.ts';
import { digest } from '../util/digest.ts';

/** A run of changed lines. */
interface Edit {
  digest: string;
  hunk: Hunk;
  lines: DiffLine[];
}

/** One file's edits, and which of them still need a review. */
export interface Ledger {
  file: FileDiff;
  edits: Edit[];
  unreviewed: Edit[];
}

export function openLedger(file: FileDiff, coverage: Coverage): Ledger {
  const edits = editsOf(file);
  const [whole, ...seen] = coverage[keyOf(file)] ?? [];
  if (whole === wholeDigest(edits)) return { file, edits, unreviewed: [] };
  const known = new Set(seen);
  const fresh = edits.filter((edit) => !known.has(edit.digest));
  // Nothing new in a patch that differs means that an edit was taken back, which can break the rest.
  return { file, edits, unreviewed: fresh.length > 0 ? fresh : edits };
}

export const owedHunks = ({ unreviewed }: Ledger): Hunk[] => [...new Set(unreviewed.map(({ hunk }) => hunk))];

/** What is covered once the `reviewed` lines are. Whatever failed stays owed to the next run. */
export function closeLedgers(ledgers: Ledger[], reviewed: ReadonlySet<DiffLine>): Coverage {
  return Object.fromEntries(
    ledgers.map(({ file, edits, unreviewed }) => {
      const unpaid = new Set(unreviewed.filter(({ lines }) => !lines.every((line) => reviewed.has(line))));
      const paid = edits.filter((edit) => !unpaid.has(edit)).map((edit) => edit.digest);
      return [keyOf(file), [unpaid.size === 0 ? wholeDigest(edits) : '', ...paid]];
    }),
  );
}

/** Whether the change is other than the one that was last reviewed. */
export function differsFrom(coverage: Coverage, ledgers: Ledger[]): boolean {
  const same = ({ file, edits }: Ledger) => {
    const [whole, ...seen] = coverage[keyOf(file)] ?? [];
    // An edit that is still owed is no sign of a push.
    return whole === ''
      ? seen.every((each) => edits.some(({ digest }) => digest === each))
      : whole === wholeDigest(edits);
  };
  return ledgers.length !== Object.keys(coverage).length || !ledgers.every(same);
}

/**
 * An edit is known by its text and one line on each side. Git calls it a conflict when the base touches those lines, so
 * a clean rebase keeps every digest, while moving an edit changes its own.
 */
function editsOf({ hunks }: FileDiff): Edit[] {
  const copies = new Map<string, number>();
  return hunks.flatMap((hunk) => {
    const shape = hunk.lines.map(({ kind }) => (kind === 'context' ? ' ' : 'x')).join('');
    return [...shape.matchAll(/x+/g)].map(({ 0: run, index }) => {
      const around = hunk.lines.slice(Math.max(0, index - 1), index + run.length + 1);
      const text = around.map((line) => line.kind[0] + line.text).join('\n');
      copies.set(text, (copies.get(text) ?? 0) + 1);
      return {
        digest: digest(`${copies.get(text)}\n${text}`, 8),
        hunk,
        lines: hunk.lines.slice(index, index + run.length),
      };
    });
  });
}

const keyOf = ({ path }: FileDiff): string => digest(path, 6);
const wholeDigest = (edits: Edit[]): string => digest(edits.map((edit) => edit.digest).join(), 8);
