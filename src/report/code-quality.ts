import type { Finding } from '../core/finding.ts';
import { openFindings, type Report } from '../core/report.ts';
import { digest } from '../util/digest.ts';
import { printableJson } from './json.ts';

const SEVERITIES = { critical: 'blocker', high: 'critical', medium: 'major', low: 'minor' };

/** GitLab's Code Quality report. It is only a list, so what was not reviewed is in it too, or it would look clean. */
export function renderCodeQuality(report: Report): string {
  const unreviewed = report.files
    .filter((file) => file.unreviewed)
    .map(({ path, reason }) => notReviewed(path, reason ?? report.summary));
  if (unreviewed.length === 0 && report.outcome === 'failed') unreviewed.push(notReviewed('.', report.summary));
  return printableJson([...openFindings(report).map(toIssue), ...unreviewed]);
}

function toIssue({ id, path, side, startLine, line, severity, category, title, body }: Finding) {
  // Deleted code has no line in the file as it is now, but GitLab requires one.
  const lines = side === 'RIGHT' ? { begin: startLine, end: line } : { begin: 1 };
  return {
    description: side === 'RIGHT' ? title : `${title} (deleted code, at line ${startLine} before the change)`,
    content: { body },
    check_name: `secondlook/${category}`,
    fingerprint: id,
    severity: SEVERITIES[severity],
    location: { path, lines },
  };
}

function notReviewed(path: string, reason: string) {
  return {
    description: `Not reviewed: ${reason}`,
    check_name: 'secondlook/not-reviewed',
    fingerprint: digest(path, 16, 'hex'),
    severity: 'info',
    location: { path, lines: { begin: 1 } },
  };
}
