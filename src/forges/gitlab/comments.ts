import type { FileDiff } from '../../core/diff.ts';
import type { Finding } from '../../core/finding.ts';
import { type Dialect, inlineComment } from '../../report/comments.ts';
import { codeSpan } from '../../safety/markdown.ts';
import { memoized } from '../../util/lazy.ts';
import { findingsIn } from '../shared/conversation.ts';
import { hasStatus, isUncertain } from '../shared/errors.ts';
import type { CommentHost, PostedFindings } from '../shared/host.ts';
import { findingMarker, withMarker } from '../shared/markers.ts';
import { writeThenCheck } from '../shared/write.ts';
import type { GitLab } from './client.ts';
import { type DiffRefs, type MergeRequestWithDiff, readMergeRequest, statusOf } from './merge-request.ts';
import { Notes } from './notes.ts';
import { positionOf } from './position.ts';

/** GitLab would apply a suggestion that reaches further up to only this many lines. */
const MOST_LINES_ABOVE = 100;

const DIALECT: Dialect = {
  // A suggestion says how many lines above and below its comment it replaces.
  suggestionLanguage: ({ startLine, line }) =>
    line - startLine <= MOST_LINES_ABOVE ? `suggestion:-${line - startLine}+0` : '',
  // Outside code, a commit's id is a reference, which adds a note to that commit.
  commit: codeSpan,
};

/** The comments on a merge request. `readFiles` gives the diff that was reviewed. */
export function mergeRequestComments(
  gitlab: GitLab,
  request: MergeRequestWithDiff,
  readFiles: () => Promise<FileDiff[]>,
): CommentHost {
  const { server, project } = gitlab.access;
  const notes = new Notes(gitlab, request);
  return {
    noun: 'merge request',
    dialect: DIALECT,
    readStatus: async () => statusOf(await readMergeRequest(gitlab, request.iid)),
    readComments: () => notes.readOwn(),
    readSummaries: async () => (await notes.readOwn()).summaries,
    addSummary: (body) => notes.addNote(body),
    postFindings: async (_revision, findings) => postThreads(notes, findings, await readFiles(), request.diff_refs),
    mayWrite: memoized((username: string) => notes.mayWrite(username)),
    codeUrl: (revision, path, { startLine, line }) =>
      `${server}/${project}/-/blob/${revision}/${path}#L${startLine}-${line}`,
  };
}

/** One request for each finding. If GitLab refuses one, the others are still posted. */
async function postThreads(notes: Notes, findings: Finding[], files: FileDiff[], refs: DiffRefs) {
  const posted: PostedFindings = { urls: new Map(), threads: [] };
  const readThreads = async () => (await notes.readOwn()).threads;

  for (const finding of findings) {
    const position = positionOf(finding, files, refs);
    if (!position) {
      posted.refusal = 'The diff does not show every line that has a finding.';
      continue;
    }
    const write = () => notes.addThread(withMarker(findingMarker(finding), inlineComment(finding, DIALECT)), position);
    const find = async () => findingsIn(await readThreads()).find((each) => each.finding.id === finding.id)?.thread.url;
    try {
      posted.urls.set(finding.id, await writeThenCheck(write, find));
    } catch (error) {
      if (!isUncertain(error) && !hasStatus(error, 400, 422)) throw error;
      posted.refusal = error.message;
    }
  }
  // Another run may have posted the same findings meanwhile.
  if (posted.urls.size > 0) posted.threads = await readThreads().catch(() => []);
  return posted;
}
