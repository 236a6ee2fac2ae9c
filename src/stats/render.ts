import { printableJson, toJsonUsage } from '../report/json.ts';
import { usageLine } from '../report/parts.ts';
import { clip, oneLine, printable } from '../safety/text.ts';
import { grouped, plural } from '../util/plural.ts';
import type { Counts, Stats } from './count.ts';

/** The statistics, and what they are about. */
export interface StatsReport extends Stats {
  repository: string;
  since?: Date;
  warnings: string[];
}

const COLUMNS = ['total', 'fixed', 'dismissed', 'withdrawn', 'open'] as const;
const COLUMN_WIDTH = 11;
const MOST_FOLDERS = 15;
const NAME_LENGTH = 40;
const REASON_LENGTH = 110;

/** The public JSON of `stats`. Fields may be added to it; none may change or go. */
export function renderStatsJson(report: StatsReport): string {
  return printableJson({
    version: 1,
    repository: report.repository,
    since: report.since?.toISOString(),
    pull_requests: report.pulls,
    answers: report.answers,
    findings: report.findings,
    by_severity: Object.fromEntries(report.bySeverity),
    by_category: Object.fromEntries(report.byCategory),
    by_folder: Object.fromEntries(report.byFolder),
    usage: toJsonUsage(report.usage),
    reasons: report.reasons,
    warnings: report.warnings,
  });
}

export function renderStatsTable(report: StatsReport): string {
  const { repository, since, pulls, findings, answers, usage, reasons } = report;
  const subject = repository + (since ? ` since ${since.toISOString().replace('T00:00:00.000Z', '')}` : '');
  if (pulls === 0) return `secondlook has posted nothing in ${subject}.\n`;

  const counted = `${plural(pulls, 'pull request')}, ${plural(findings.total, 'finding')}, ${plural(answers, 'answer')}`;
  const reasonLines = reasons.map(({ count, text }) => `${grouped(count).padStart(5)}  ${clip(text, REASON_LENGTH)}`);
  const sections = [
    [`${subject}: ${counted}`, usageLine({ model: '', usage })],
    ...(findings.total > 0 ? tables(report) : []),
    reasons.length > 0
      ? ['Reasons given most often. A frequent one may belong under "rules" in the settings.', ...reasonLines]
      : [],
  ];
  const text = sections.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
  return printable(`${text.join('\n\n')}\n`);
}

function tables({ findings, bySeverity, byCategory, byFolder }: Stats): string[][] {
  const folders = [...byFolder].slice(0, MOST_FOLDERS);
  const groups: [title: string, rows: [string, Counts][]][] = [
    ['SEVERITY', [...bySeverity, ['all', findings]]],
    ['CATEGORY', [...byCategory]],
    ['FOLDER', folders.map(([name, counts]) => [clip(oneLine(name), NAME_LENGTH), counts])],
  ];
  const width = Math.max(...groups.flatMap(([title, rows]) => [title.length, ...rows.map(([name]) => name.length)]));
  const row = (name: string, cells: string[]) =>
    name.padEnd(width) + cells.map((cell) => cell.padStart(COLUMN_WIDTH)).join('');
  const headings = COLUMNS.map((column) => column.toUpperCase());
  const lines = groups.map(([title, rows]) => [
    row(title, headings),
    ...rows.map(([name, counts]) =>
      row(
        name,
        COLUMNS.map((column) => grouped(counts[column])),
      ),
    ),
  ]);
  const more = byFolder.size - folders.length;
  if (more > 0) lines.at(-1)?.push(`and ${plural(more, 'more folder')}; --format json lists all`);
  return lines;
}
