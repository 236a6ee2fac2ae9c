import { verdictLine } from '../report/parts.ts';
import { clip, oneLine, printable } from '../safety/text.ts';
import type { SweepResult } from './review.ts';

const TITLE_LENGTH = 60;

/** One row for each change, and below it whatever there is to add. The title comes last, as its width is unknown. */
export function renderTable(results: SweepResult[], mask: (text: string) => string): string {
  if (results.length === 0) return 'No changes are waiting.\n';
  const widest = (texts: string[]) => Math.max(...texts.map(({ length }) => length));
  const states = widest(results.map(({ state }) => state));
  const urls = widest(results.map(({ change }) => change.url));
  const row = (state: string, url: string, title: string) => `${state.padEnd(states)}  ${url.padEnd(urls)}  ${title}`;

  const rows = results.flatMap((result) => {
    const { url, title, draft } = result.change;
    const first = row(result.state, url, (draft ? '(draft) ' : '') + clip(oneLine(mask(title)), TITLE_LENGTH));
    const note = noteOn(result);
    return note ? [first, `  -> ${oneLine(mask(note))}`] : first;
  });
  return printable(`${[row('STATE', 'CHANGE', 'TITLE'), ...rows].join('\n')}\n`);
}

function noteOn({ reason, report, deferredBy }: SweepResult): string | undefined {
  if (deferredBy) return `Left for the next sweep by ${deferredBy}.`;
  if (!report) return reason;
  if (report.unpublished) return `The review was not posted. ${report.unpublished.reason}`;
  const lines = {
    reviewed: `Reviewed. ${verdictLine(report)}`,
    partial: verdictLine(report),
    skipped: `Skipped. ${report.summary}`,
    failed: `${verdictLine(report)} ${report.summary}`,
  };
  return [lines[report.outcome], ...report.warnings].join(' ');
}
