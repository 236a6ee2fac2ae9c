import type { Change } from '../core/change.ts';
import type { Hunk } from '../core/diff.ts';
import type { Finding } from '../core/finding.ts';
import { guarded } from '../repo/guarded.ts';
import { holdsCredentials, isCredentialFile } from '../safety/credential-files.ts';
import type { Secrets } from '../safety/secrets.ts';
import { withNotebookCells } from './notebooks.ts';

/** The change as a model may see it. Every later step works from this. */
export const prepareChange = async (change: Change, secrets: Secrets): Promise<Change> =>
  guardChange(await withNotebookCells(change), secrets);

/** Replies are masked before a prompt cuts them short, since half a secret is no longer recognised. */
export const withMaskedReplies = (findings: Finding[], { mask }: Secrets): Finding[] =>
  findings.map((each) =>
    each.replies ? { ...each, replies: each.replies.map((reply) => ({ ...reply, body: mask(reply.body) })) } : each,
  );

/** The change with its secrets masked and its credential files emptied. */
function guardChange(change: Change, secrets: Secrets): Change {
  const aliases = new Set(change.files.filter(holdsCredentials).flatMap(({ path, oldPath }) => [path, oldPath]));
  const isWithheld = (path: string) => aliases.has(path) || isCredentialFile(path);
  const masked = (hunks: Hunk[]) => hunks.map((hunk) => maskHunk(hunk, secrets));
  return {
    ...change,
    title: secrets.mask(change.title),
    description: secrets.mask(change.description),
    commitMessages: change.commitMessages?.map(secrets.mask),
    files: change.files.map((file) => ({
      ...file,
      hunks: holdsCredentials(file) ? [] : masked(file.hunks),
      notebook: file.notebook && { jsonHunks: masked(file.notebook.jsonHunks) },
    })),
    head: guarded(change.head, secrets, isWithheld),
    base: guarded(change.base, secrets, isWithheld),
    policy: guarded(change.policy, secrets, isWithheld),
  };
}

/** The lines are masked together, because a key spans several. */
function maskHunk({ heading, lines }: Hunk, { mask }: Secrets): Hunk {
  const masked = mask(lines.map(({ text }) => text).join('\n')).split('\n');
  return {
    // Git cuts a heading short, which can leave the start of a secret that no pattern would know.
    heading: mask(heading).replace(/["'`].*|[\w+/.-]{40,}.*/s, ''),
    lines: lines.map((line, index) => (masked[index] === line.text ? line : { ...line, text: masked[index] ?? '' })),
  };
}
