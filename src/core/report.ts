import { atLeast, type Finding, isOpen, type Severity } from './finding.ts';

export interface Report {
  /** `skipped` means that there was nothing to review, or nothing new. */
  outcome: 'reviewed' | 'partial' | 'skipped' | 'failed';
  /** What the change does; or why it was skipped, or why the review failed. Masked, but not escaped. */
  summary: string;
  /** Those of this run and of earlier runs, whatever their status, worst first. */
  findings: Finding[];
  files: FileResult[];
  warnings: string[];
  model: string;
  /** Tells apart two workflows that use one model. */
  effort?: string;
  /** Set if the fallback model did some of the work. */
  fallbackModel?: string;
  usage: Usage & { requests: number };
  /** The commit that was reviewed, where there is one. */
  revision?: string;
  /** Where the review was posted. */
  url?: string;
  /** Why it was not posted, though it should have been. `readOnly` means that the token may not write. */
  unpublished?: { reason: string; readOnly: boolean };
}

export interface Usage {
  /** All input, cached or not; 0 where the server does not say. */
  inputTokens: number;
  cachedTokens: number;
  /** All output, reasoning included. */
  outputTokens: number;
  /** Absent where the price is not known. */
  costUsd?: number;
}

export interface FileResult {
  path: string;
  status: 'reviewed' | 'skipped' | 'failed';
  reason?: string;
  /** Still needs a review: it failed, or a budget ran out first. */
  unreviewed?: boolean;
  /** An earlier run reviewed it, and it has not changed since. */
  earlier?: boolean;
}

export function addUsage(a: Usage, b: Usage): Usage {
  return {
    inputTokens: a.inputTokens + b.inputTokens,
    cachedTokens: a.cachedTokens + b.cachedTokens,
    outputTokens: a.outputTokens + b.outputTokens,
    ...((a.costUsd ?? b.costUsd) !== undefined && { costUsd: (a.costUsd ?? 0) + (b.costUsd ?? 0) }),
  };
}

export const openFindings = (report: Pick<Report, 'findings'>): Finding[] => report.findings.filter(isOpen);

export const isIncomplete = ({ outcome }: Report): boolean => outcome === 'partial' || outcome === 'failed';

/** The findings that fail a check. Those of earlier runs count, so that a re-run cannot turn it green. */
export const blockers = (report: Pick<Report, 'findings'>, failOn: Severity | undefined): Finding[] =>
  openFindings(report).filter(({ severity }) => failOn && atLeast(severity, failOn));

/** The report of a run that ended before it had a change to review. `reason` is already masked. */
export function emptyReport(outcome: 'skipped' | 'failed', reason: string): Report {
  const usage = { requests: 0, inputTokens: 0, cachedTokens: 0, outputTokens: 0 };
  return { outcome, summary: reason, findings: [], files: [], warnings: [], model: '', usage };
}
