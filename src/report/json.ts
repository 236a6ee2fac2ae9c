import type { JsonFinding, JsonReport } from '../api.ts';
import type { Finding } from '../core/finding.ts';
import { openFindings, type Report } from '../core/report.ts';

/** The public JSON report. Fields may be added to it; none may change or go. */
export function toJsonReport(report: Report): JsonReport {
  const { outcome, summary, model, revision, url, warnings, usage } = report;
  return {
    version: 1,
    outcome,
    summary,
    findings: openFindings(report).map(toJsonFinding),
    files: report.files.map(({ path, status, reason }) => ({ path, status, reason })),
    usage: toJsonUsage(usage),
    warnings,
    model,
    fallback_model: report.fallbackModel,
    revision,
    url,
    unpublished: report.unpublished?.reason,
  };
}

export const toJsonUsage = (usage: Report['usage']): JsonReport['usage'] => ({
  requests: usage.requests,
  input_tokens: usage.inputTokens,
  cached_tokens: usage.cachedTokens,
  output_tokens: usage.outputTokens,
  cost_usd: usage.costUsd,
});

function toJsonFinding(finding: Finding): JsonFinding {
  const { path, startLine, line, side, placement, severity, category, title, body, suggestion, id, status } = finding;
  return {
    path,
    start_line: startLine,
    line,
    side,
    placement,
    severity,
    category,
    title,
    body,
    suggestion,
    id,
    status,
  };
}

export const renderJson = (report: Report): string => printableJson(toJsonReport(report));

/** JSON that is safe to print and parses to the same value: what a terminal or a CI runner would act on is escaped. */
export function printableJson(value: unknown): string {
  const unicode = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(value, null, 2).replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]|#(?=#(?:vso)?\[)/g, unicode)}\n`;
}
