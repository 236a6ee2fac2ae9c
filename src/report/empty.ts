import type { Report } from '../core/report.ts';

/** The report of a run that ended before it had a change to review. `reason` is already masked. */
export function emptyReport(outcome: 'skipped' | 'failed', reason: string): Report {
  const usage = { requests: 0, inputTokens: 0, cachedTokens: 0, outputTokens: 0 };
  return { outcome, summary: reason, findings: [], files: [], warnings: [], model: '', usage };
}
