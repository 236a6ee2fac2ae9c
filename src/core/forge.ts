import type { Change } from './change.ts';
import { ServiceError, UsageError } from './errors.ts';
import type { Finding } from './finding.ts';
import type { Report } from './report.ts';

/** One change, wherever it lives. */
export interface Forge {
  fetchChange(): Promise<Change>;
  /** Absent where there is nowhere to post. */
  discussion?: Discussion;
  /** Frees processes and scratch files. Called once, whatever happened. */
  close(): Promise<void>;
}

/** The comments on a change. They hold all the state that there is. */
export interface Discussion {
  /** May be called while `fetchChange` is under way. */
  recall(): Promise<History>;
  /** What the team declined, or the reviewer withdrew, on these files in other changes. Newest first. */
  recallDeclined?(paths: string[]): Promise<DeclinedFinding[]>;
  /**
   * Posts what is new, closes what is fixed, and stores `coverage` for the next `recall`. Returns the report with
   * its URL and each finding's final placement. Repeating it posts nothing twice.
   */
  publish(report: Report, coverage: Coverage): Promise<Report>;
}

export interface History {
  coverage: Coverage;
  /** Never `new`. */
  findings: Finding[];
  /** The model of the last review, where it is stored. */
  model?: string;
  /** Set if a temporary fault hid which threads are resolved, so that an open finding may in truth be dismissed. */
  threadsError?: Error;
}

export interface DeclinedFinding extends Pick<Finding, 'path' | 'title' | 'body' | 'withdrawn'> {
  /** What a person with write access said of it. Neither masked nor clipped. */
  reason: string;
}

/**
 * What has been reviewed. Each key stands for one file, and means nothing to a store. Its list has the digest of the
 * file's whole patch (empty while part of it is not yet reviewed), then one digest for each edit. To save room, a store
 * may cut a list down to its first item, or drop it.
 */
export type Coverage = Record<string, string[]>;

/** Whether the last run left part of a file unreviewed. */
export const hasUnreviewed = (coverage: Coverage): boolean => Object.values(coverage).some(([whole]) => !whole);

/** The credentials may read but not write. */
export class ReadOnlyError extends ServiceError {}

/** The change was closed before the review began, so there is nowhere to post. */
export class ClosedError extends UsageError {}
