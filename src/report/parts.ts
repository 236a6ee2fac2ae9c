import { type Finding, isOpen, SEVERITIES } from '../core/finding.ts';
import type { FileResult, Report } from '../core/report.ts';
import { codeSpan, safeInline } from '../safety/markdown.ts';
import { grouped, plural } from '../util/plural.ts';

export const NO_DEFECTS = 'No defects found.';

/** The first thing that a reader sees. A review that did not finish never reads as clean. */
export function verdictLine(report: Report): string {
  const found = countLine(report.findings);
  const unreviewed = report.files.filter((file) => file.unreviewed).length;
  const lines = {
    reviewed: found || NO_DEFECTS,
    partial: `Partial review: ${unreviewed} of ${plural(report.files.length, 'file')} not reviewed. ${found}`,
    skipped: found || 'Nothing to review.',
    failed: `The review failed. ${found}`,
  };
  return lines[report.outcome].trim();
}

/** `3 findings: 1 high, 2 low.` It counts those that are open, and is empty if none is. */
export function countLine(findings: Finding[]): string {
  const open = findings.filter(isOpen);
  const counts = SEVERITIES.flatMap((severity) => {
    const count = open.filter((finding) => finding.severity === severity).length;
    return count > 0 ? `${count} ${severity}` : [];
  });
  return open.length > 0 ? `${plural(open.length, 'finding')}: ${counts.join(', ')}.` : '';
}

export function usageLine({ model, fallbackModel, usage }: Pick<Report, 'model' | 'fallbackModel' | 'usage'>): string {
  const { requests, inputTokens, cachedTokens, outputTokens, costUsd } = usage;
  const cached = cachedTokens > 0 ? ` (${grouped(cachedTokens)} cached)` : '';
  const tokens = inputTokens > 0 && `${grouped(inputTokens)} tokens in${cached}, ${grouped(outputTokens)} out`;
  const cost = costUsd !== undefined && `$${costUsd.toFixed(costUsd < 0.1 ? 4 : 2)}`;
  const models = fallbackModel ? `${model}, then ${fallbackModel}` : model;
  return [models, plural(requests, 'request'), tokens, cost].filter(Boolean).join(' · ');
}

/** `path:3-5`, not escaped. */
export function locationOf({ path, startLine, line }: Finding): string {
  return `${path}:${startLine < line ? `${startLine}-` : ''}${line}`;
}

/** `High · bug`. */
export function labelOf({ severity, category }: Finding): string {
  return `${severity[0]?.toUpperCase()}${severity.slice(1)} · ${category}`;
}

/** The files that were not wholly reviewed, by reason, with those that still need a review first. */
export function filesByReason(files: FileResult[]): [reason: string, paths: string[]][] {
  const groups = new Map<string, string[]>();
  for (const { path, reason, earlier } of files.toSorted((a, b) => Number(!a.unreviewed) - Number(!b.unreviewed))) {
    if (!reason || earlier) continue;
    const paths = groups.get(reason) ?? [];
    paths.push(path);
    groups.set(reason, paths);
  }
  return [...groups];
}

/** The same as a Markdown list, with at most `most` paths for each reason. */
export function fileList(files: FileResult[], most = Infinity): string {
  return filesByReason(files)
    .map(([reason, paths]) => {
      const more = paths.length > most ? ` and ${grouped(paths.length - most)} more` : '';
      return `- ${paths.slice(0, most).map(codeSpan).join(', ')}${more}: ${safeInline(reason)}`;
    })
    .join('\n');
}
