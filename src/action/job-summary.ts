import { appendFileSync } from 'node:fs';
import type { Report } from '../core/report.ts';
import { renderMarkdown } from '../report/markdown.ts';
import { verdictLine } from '../report/parts.ts';

/** The runner discards a summary that is larger than 1 MiB. */
const MAX_BYTES = 1_000_000;

export function writeJobSummary(file: string, report: Report): void {
  const note = `\n\n*This is only part of the report. ${verdictLine(report)} All of it is in the file that the output \`report-path\` names.*`;
  let text = renderMarkdown(report);
  const files = report.files.toSorted((a, b) => Number(b.unreviewed ?? false) - Number(a.unreviewed ?? false));
  const longest = Math.max(report.findings.length, files.length);
  // Entries are dropped, the least severe first. Cutting the text instead could end it inside a code block.
  for (let limit = longest >> 1; isTooLong(text) && limit > 0; limit >>= 1) {
    text =
      renderMarkdown({ ...report, files: files.slice(0, limit), findings: report.findings.slice(0, limit) }) + note;
  }
  appendFileSync(file, `${isTooLong(text) ? note : text}\n`);
}

const isTooLong = (text: string): boolean => Buffer.byteLength(text) > MAX_BYTES;
