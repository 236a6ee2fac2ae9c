import { styleText } from 'node:util';
import wrapAnsi from 'wrap-ansi';
import type { Finding } from '../core/finding.ts';
import { isIncomplete, openFindings, type Report } from '../core/report.ts';
import { clip, printable, visible } from '../safety/text.ts';
import { grouped } from '../util/plural.ts';
import { filesByReason, locationOf, usageLine, verdictLine } from './parts.ts';

type Style = Parameters<typeof styleText>[0];

export interface Screen {
  columns: number;
  colour: boolean;
}

const SEVERITY_STYLES = { critical: 'magenta', high: 'red', medium: 'yellow', low: 'blue' } as const;
const MARK_STYLES: Record<string, Style> = { '>': 'bold', '-': 'red', '+': 'green' };
const WIDEST = 100;
const LONGEST_CODE_LINE = 300;
const MOST_CODE_LINES = 16;
const MOST_PATHS = 10;

export function renderTerminal(report: Report, screen: Screen): string {
  const writer = new Writer(screen);
  const findings = openFindings(report);
  const verdictColour = findings.length > 0 ? 'yellow' : 'green';
  const blocks = [
    writer.prose(report.summary),
    ...findings.map((finding) => findingBlock(finding, writer)),
    filesByReason(report.files)
      .map(([reason, paths]) => writer.wrap(writer.paint('dim', `Not reviewed: ${pathList(paths)} (${reason})`)))
      .join('\n'),
    ...report.warnings.map((warning) => writer.wrap(`${writer.paint('yellow', 'Warning:')} ${printable(warning)}`)),
    [
      writer.wrap(writer.paint(['bold', isIncomplete(report) ? 'red' : verdictColour], verdictLine(report))),
      report.url && printable(report.url),
      report.usage.requests > 0 && writer.wrap(writer.paint('dim', usageLine(report))),
    ]
      .filter(Boolean)
      .join('\n'),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

function findingBlock(finding: Finding, writer: Writer): string {
  const { severity, category, side, status, title, body } = finding;
  const facts = [category, side === 'LEFT' && 'deleted code', status === 'open' && 'from an earlier review'];
  const heading = [
    writer.wrap(
      `${writer.paint(['bold', SEVERITY_STYLES[severity]], severity.toUpperCase())} ${writer.paint('bold', title)}`,
    ),
    writer.wrap(
      `${writer.paint('cyan', locationOf(finding))} ${writer.paint('dim', facts.filter(Boolean).join(', '))}`,
      2,
    ),
  ];
  return [heading.join('\n'), code(finding, writer), writer.prose(body, 2)].filter(Boolean).join('\n\n');
}

/** The code in its context, with the suggestion under the lines that it replaces. */
function code({ excerpt, startLine, line, suggestion }: Finding, writer: Writer): string {
  if (!excerpt) return '';
  const rows = excerpt.lines.flatMap((text, index) => {
    const number = excerpt.firstLine + index;
    const quoted = suggestion === undefined ? '>' : '-';
    const row = { label: String(number), mark: number >= startLine && number <= line ? quoted : ' ', text };
    const added = number === line && suggestion ? suggestion.split('\n') : [];
    const shown = index < MOST_CODE_LINES ? [row] : [];
    const cut = index === MOST_CODE_LINES ? [{ label: '', mark: ' ', text: '…' }] : [];
    return [...shown, ...cut, ...added.map((each) => ({ label: '', mark: '+', text: each }))];
  });

  const texts = rows.map(({ text }) => visible(text).replaceAll('\t', '    '));
  const margin = Math.min(...texts.filter((text) => text.trim() && text !== '…').map((text) => text.search(/\S/)));
  const digits = String(excerpt.firstLine + excerpt.lines.length).length;
  const width = writer.columns - digits - 7;
  return rows
    .flatMap(({ label, mark }, index) => {
      const text = texts[index]?.replace(/^ */, (indent) => indent.slice(margin)) ?? '';
      // Context may be cut, but the fault can be at the far end of a marked line.
      const pieces = mark === ' ' ? [clip(text, width)] : fold(text, width);
      return pieces.map((piece, part) => {
        const gutter = writer.paint('dim', `${(part ? '' : label).padStart(digits)} │`);
        return `  ${gutter}${writer.paint(MARK_STYLES[mark] ?? 'dim', ` ${part ? ' ' : mark} ${piece}`.trimEnd())}`;
      });
    })
    .join('\n');
}

const fold = (text: string, width: number): string[] =>
  wrapAnsi(clip(text, LONGEST_CODE_LINE), width, { hard: true, trim: false }).split('\n');

function pathList(paths: string[]): string {
  const more = paths.length > MOST_PATHS ? ` and ${grouped(paths.length - MOST_PATHS)} more` : '';
  return paths.slice(0, MOST_PATHS).join(', ') + more;
}

/** Writes untrusted text for one screen. The only escapes that get through are its own. */
class Writer {
  readonly columns: number;
  readonly #colour: boolean;

  constructor({ columns, colour }: Screen) {
    this.columns = Math.max(20, columns);
    this.#colour = colour;
  }

  paint(style: Style, text: string): string {
    return this.#colour && text ? styleText(style, printable(text), { validateStream: false }) : printable(text);
  }

  /** Markdown is readable as it is; only its code spans are worth a colour. */
  prose(markdown: string, indent = 0): string {
    const parts = printable(markdown).split(/(?<!`)`([^`\n]+)`(?!`)/);
    const span = (text: string) => (this.#colour ? this.paint('cyan', text) : `\`${text}\``);
    return this.wrap(parts.map((part, index) => (index % 2 ? span(part) : part)).join(''), indent);
  }

  /** `text` is already safe, but wrapping could bring a runner's `::` to the start of a line. */
  wrap(text: string, indent = 0): string {
    const width = Math.min(this.columns, WIDEST) - indent;
    return text
      .split('\n')
      .flatMap((line) => wrapAnsi(line, width, { hard: true, trim: !/^\s/.test(line) }).split('\n'))
      .map((line) => line && ' '.repeat(indent) + line.replace(/^(\s*):(?=:)/, '$1:\u200b'))
      .join('\n');
  }
}
