import type { Finding } from '../../core/finding.ts';
import type { Dialect } from '../../report/comments.ts';

/**
 * The comments on one change, at a forge that has threads and lets comments be edited. A forge implements this, and
 * `threadedDiscussion` does the rest. Requests fail with a `ForgeError` or a `ReadOnlyError`.
 */
export interface CommentHost {
  /** What the forge calls a change, such as "pull request". */
  noun: string;
  /** Only if its Markdown differs from GitHub's. */
  dialect?: Dialect;
  readStatus(): Promise<ChangeStatus>;
  readComments(): Promise<OwnComments>;
  /** Only the summaries of `readComments`, which may take fewer requests. */
  readSummaries(): Promise<OwnComment[]>;
  addSummary(body: string): Promise<OwnComment>;
  /** Opens a thread for each finding, on the diff of `revision`. */
  postFindings(revision: string, findings: Finding[]): Promise<PostedFindings>;
  mayWrite(login: string): Promise<boolean>;
  /** The page that shows a finding's lines. `path` is already encoded. */
  codeUrl(revision: string, path: string, lines: Pick<Finding, 'startLine' | 'line'>): string;
}

export interface ChangeStatus {
  url: string;
  open: boolean;
  head: string;
  author: string;
  updatedAt: string;
  /** How many comments there are of each kind, if the forge says. Without it, they are read again before posting. */
  commentCounts?: number[];
}

/** Only what our own account wrote, oldest first. A marker in anyone else's comment is only text. */
export interface OwnComments {
  /** There are two only when two first runs posted at once, and one was stopped before it noticed. */
  summaries: OwnComment[];
  threads: OwnThread[];
  /** As in `ChangeStatus`, counted from what was read. */
  commentCounts?: number[];
  warnings: string[];
  /** As in `History`. */
  threadsError?: Error;
}

export interface OwnComment {
  /** A later comment has a higher one. */
  id: number;
  url: string;
  body: string;
  edit(body: string): Promise<unknown>;
  delete(): Promise<unknown>;
}

/** A comment of ours on the diff that has a finding's marker, and what followed it. */
export interface OwnThread extends OwnComment {
  /** Where the forge shows it now, unless its code has changed. */
  line?: number;
  /** `reviewer` only if our account is a bot. Under a person's token, it may have been that person. */
  resolvedBy?: 'reviewer' | 'person';
  replies: HostedReply[];
  /** Says whether it worked. */
  resolve(): Promise<boolean>;
  /** Present, in place of `resolvedBy`, if the forge itself resolved the thread because its line changed. */
  reopen?(): Promise<unknown>;
  /** The logins of those who gave it a thumbs-down. */
  thumbsDown(): Promise<string[]>;
}

export interface HostedReply {
  id: string;
  author: string;
  body: string;
  byBot: boolean;
  byOurAccount: boolean;
}

export interface PostedFindings {
  /** The page of the whole review, where there is one. */
  url?: string;
  /** For each finding that was posted, by id, its URL. */
  urls: Map<string, string>;
  /** All our threads, of this run or any other, as they were afterwards. */
  threads: OwnThread[];
  /** The forge's reason, if some were not posted. */
  refusal?: string;
}
