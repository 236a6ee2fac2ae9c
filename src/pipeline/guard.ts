import type { FileDiff, Hunk } from '../diff/types.ts';
import type { Change } from '../forges/forge.ts';
import { guarded } from '../repo/guarded.ts';
import { isCredentialFile } from '../safety/credential-files.ts';
import type { Secrets } from '../safety/secrets.ts';

/** The change with its secrets masked and its credential files emptied. Every later step works from this. */
export function guardChange(change: Change, secrets: Secrets): Change {
  return {
    ...change,
    title: secrets.mask(change.title),
    description: secrets.mask(change.description),
    files: change.files.map((file) => ({
      ...file,
      hunks: holdsCredentials(file) ? [] : file.hunks.map((hunk) => maskHunk(hunk, secrets)),
    })),
    head: guarded(change.head, secrets),
    base: guarded(change.base, secrets),
    policy: guarded(change.policy, secrets),
  };
}

export const holdsCredentials = ({ path, oldPath }: FileDiff): boolean => [path, oldPath].some(isCredentialFile);

/** The lines are masked together, because a key spans several. */
function maskHunk({ heading, lines }: Hunk, { mask }: Secrets): Hunk {
  const masked = mask(lines.map(({ text }) => text).join('\n')).split('\n');
  return {
    // Git cuts a heading short, which can leave the start of a secret that no pattern would know.
    heading: mask(heading).replace(/["'`].*|[\w+/.-]{40,}.*/s, ''),
    lines: lines.map((line, index) => (masked[index] === line.text ? line : { ...line, text: masked[index] ?? '' })),
  };
}
