import type { Finding } from '../core/finding.ts';
import { type Passage, slice } from '../diff/lines.ts';
import { oneLine } from '../safety/text.ts';
import { digest } from '../util/digest.ts';
import type { Place } from './place.ts';

type Claim = Pick<Finding, 'path' | 'severity' | 'category' | 'title' | 'body' | 'suggestion'>;

const EXCERPT_MARGIN = 2;

export function findingAt({ passage, startLine, line, side, placement }: Place, claim: Claim): Finding {
  const fingerprint = fingerprintOf(passage, startLine, line);
  const id = digest(`${claim.path}\n${fingerprint}\n${claim.title}`, 8, 'hex');
  const excerpt = slice(passage, startLine - EXCERPT_MARGIN, line + EXCERPT_MARGIN);
  return { ...claim, id, fingerprint, status: 'new', startLine, line, side, placement, excerpt };
}

/** Where the finding's code stands now, if it still does. Among copies: the one with the same neighbours, or the nearest. */
export function relocate(finding: Finding, passages: Passage[]): Pick<Finding, 'startLine' | 'line'> | undefined {
  const span = finding.line - finding.startLine;
  const copies = passages.flatMap((passage) =>
    passage.lines.flatMap((_, index) => {
      const start = passage.firstLine + index;
      if (!finding.fingerprint.startsWith(codeDigest(passage, start, start + span))) return [];
      return { start, moved: fingerprintOf(passage, start, start + span) !== finding.fingerprint };
    }),
  );
  const distance = (start: number) => Math.abs(start - finding.startLine);
  const [best] = copies.sort((a, b) => Number(a.moved) - Number(b.moved) || distance(a.start) - distance(b.start));
  return best && { startLine: best.start, line: best.start + span };
}

/** Whether two findings are about the same text, wherever it stands. */
export const sameCode = (a: Finding, b: Finding): boolean => a.fingerprint.startsWith(b.fingerprint.slice(0, 8));

/** A digest of the code, then one of the lines around it. Neither depends on wording, position or indentation. */
function fingerprintOf(passage: Passage, start: number, end: number): string {
  return codeDigest(passage, start, end) + codeDigest(passage, start - 2, end + 2).slice(0, 4);
}

function codeDigest(passage: Passage, start: number, end: number): string {
  return digest(slice(passage, start, end).lines.map(oneLine).join('\n'), 8, 'hex');
}
