import { type Finding, SEVERITIES } from '../core/finding.ts';
import { type FileResult, openFindings, type Report } from '../core/report.ts';
import { codeSpan, safeInline } from '../safety/markdown.ts';
import { grouped, plural } from '../util/plural.ts';

/** The first thing that a reader sees. A review that did not finish never reads as clean. */
export function verdictLine(report: Report): string {
  const open = openFindings(report);
  const tally = SEVERITIES.flatMap((severity) => {
    const count = open.filter((finding) => finding.severity === severity).length;
    return count > 0 ? `${count} ${severity}` : [];
  });
  const found = open.length > 0 ? `${plural(open.length, 'finding')}: ${tally.join(', ')}.` : '';
  const unreviewed = report.files.filter((file) => file.unreviewed).length;
  const lines = {
    reviewed: found || 'No defects found.',
    partial: `Partial review: ${unreviewed} of ${plural(report.files.length, 'file')} not reviewed. ${found}`,
    skipped: found || 'Nothing to review.',
    failed: `The review failed. ${found}`,
  };
  return lines[report.outcome].trim();
}

export function usageLine({ model, usage }: Pick<Report, 'model' | 'usage'>): string {
  const { requests, inputTokens, cachedTokens, outputTokens, costUsd } = usage;
  const cached = cachedTokens > 0 ? ` (${grouped(cachedTokens)} cached)` : '';
  const tokens = inputTokens > 0 && `${grouped(inputTokens)} tokens in${cached}, ${grouped(outputTokens)} out`;
  const cost = costUsd !== undefined && `$${costUsd.toFixed(costUsd < 0.1 ? 4 : 2)}`;
  return [model, plural(requests, 'request'), tokens, cost].filter(Boolean).join(' · ');
}

/** `path:3-5`, not escaped. */
export function locationOf({ path, startLine, line }: Finding): string {
  return `${path}:${startLine < line ? `${startLine}-` : ''}${line}`;
}

/** `High · bug`. */
export function labelOf({ severity, category }: Finding): string {
  return `${severity[0]?.toUpperCase()}${severity.slice(1)} · ${category}`;
}

/** The files that were not wholly reviewed, by reason, with those still owed first. */
export function filesByReason(files: FileResult[]): [reason: string, paths: string[]][] {
  const groups = new Map<string, string[]>();
  for (const { path, reason, earlier } of files.toSorted((a, b) => Number(!a.unreviewed) - Number(!b.unreviewed))) {
    if (reason && !earlier && !groups.get(reason)?.push(path)) groups.set(reason, [path]);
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
