import type { Finding, ThreadReply } from './finding.ts';
import type { Report } from './report.ts';

/** What a person asked about a change. No text in it is masked or clipped yet. */
export interface Question {
  asked: ThreadReply;
  /** What was said before it in the same thread, oldest first. `ours` marks the reviewer's own answers. */
  thread: (ThreadReply & { ours: boolean })[];
  /** The finding that opened the thread, if one did. */
  finding?: Finding;
  /** The lines that the thread is on. A question about the whole change has none. */
  anchor?: Pick<Finding, 'path' | 'startLine' | 'line' | 'side'> & {
    /** The diff around those lines when the thread began. */
    diffThen?: string;
    /** The lines have changed since, so their numbers are those of an older commit. */
    outdated?: boolean;
  };
}

export interface Answer extends Pick<Report, 'model' | 'usage'> {
  /** Masked, but not escaped. */
  body: string;
  /** The finding was wrong. It is never set without a finding. */
  withdraw: boolean;
  /** Checked as a finding's is. It replaces exactly the lines of the anchor. */
  suggestion?: string;
}
