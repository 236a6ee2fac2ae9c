import { appendFileSync } from 'node:fs';
import { renderMarkdown } from '../report/markdown.ts';
import type { Report } from '../report/report.ts';

/** The runner drops a summary above 1 MiB whole. */
const MOST_BYTES = 1_000_000;
const CUT =
  '\n\n*The report is too long to show in full. All of it is in the file that the output `report-path` names.*';

export function writeJobSummary(file: string, report: Report): void {
  let text = renderMarkdown(report);
  // Dropping entries, the least severe first, never cuts through a fence as cutting the text would.
  for (let most = Math.max(report.findings.length, report.files.length) >> 1; isTooLong(text) && most > 0; most >>= 1) {
    const files = report.files.toSorted((a, b) => Number(b.owed ?? false) - Number(a.owed ?? false)).slice(0, most);
    text = renderMarkdown({ ...report, files, findings: report.findings.slice(0, most) }) + CUT;
  }
  appendFileSync(file, `${isTooLong(text) ? CUT : text}\n`);
}

const isTooLong = (text: string): boolean => Buffer.byteLength(text) > MOST_BYTES;
