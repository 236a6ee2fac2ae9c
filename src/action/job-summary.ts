import { appendFileSync } from 'node:fs';
import type { Report } from '../core/report.ts';
import { renderMarkdown } from '../report/markdown.ts';
import { verdictLine } from '../report/parts.ts';

/** The runner drops a summary above 1 MiB whole. */
const MOST_BYTES = 1_000_000;

export function writeJobSummary(file: string, report: Report): void {
  const cut = `\n\n*This is only part of the report. ${verdictLine(report)} All of it is in the file that the output \`report-path\` names.*`;
  let text = renderMarkdown(report);
  // Dropping entries, the least severe first, never cuts through a fence as cutting the text would.
  for (let most = Math.max(report.findings.length, report.files.length) >> 1; isTooLong(text) && most > 0; most >>= 1) {
    const files = report.files
      .toSorted((a, b) => Number(b.unreviewed ?? false) - Number(a.unreviewed ?? false))
      .slice(0, most);
    text = renderMarkdown({ ...report, files, findings: report.findings.slice(0, most) }) + cut;
  }
  appendFileSync(file, `${isTooLong(text) ? cut : text}\n`);
}

const isTooLong = (text: string): boolean => Buffer.byteLength(text) > MOST_BYTES;
