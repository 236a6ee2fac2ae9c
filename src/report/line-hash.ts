import { type Finding, isOpen } from '../core/finding.ts';
import type { Snapshot } from '../core/snapshot.ts';

// These must equal the values in GitHub's upload-sarif action.
const HASHED_CHARACTERS = 100;
const MULTIPLIER = 37n;
const END_OF_FILE = '\uffff';

/** Adds `lineHash` to each open finding on a line of `head`. */
export function withLineHashes(findings: Finding[], head: Pick<Snapshot, 'read'>): Promise<Finding[]> {
  const withHash = async (finding: Finding) => {
    const { text } = isOpen(finding) && finding.side === 'RIGHT' ? await head.read(finding.path) : {};
    return text === undefined ? finding : { ...finding, lineHash: lineHash(text, finding.startLine) };
  };
  // The hash is optional, so a file that cannot be read must not lose a finished review.
  return Promise.all(findings.map((finding) => withHash(finding).catch(() => finding)));
}

/**
 * SARIF's `primaryLocationLineHash` as GitHub computes it: a hash of the text from the start of the line, without spaces
 * and tabs, then the number of lines so far that have the same hash.
 */
export function lineHash(text: string, line: number): string | undefined {
  const compact = text.replace(/\r\n?/g, '\n').replace(/[ \t]/g, '') + END_OF_FILE;
  const hashed: string[] = [];
  for (const { index } of compact.matchAll(/(?<=^|\n)./gs)) {
    if (hashed.length < line) hashed.push(compact.slice(index, index + HASHED_CHARACTERS));
  }
  const own = hashed[line - 1];
  if (own === undefined) return undefined;

  const characters = own.padEnd(HASHED_CHARACTERS, '\0').split('');
  const hash = characters.reduce((sum, each) => BigInt.asUintN(64, sum * MULTIPLIER + BigInt(each.charCodeAt(0))), 0n);
  return `${hash.toString(16)}:${hashed.filter((each) => each === own).length}`;
}
