import type { Finding } from '../../core/finding.ts';
import type { Report } from '../../core/report.ts';
import { filesByReason, labelOf, locationOf, usageLine, verdictLine } from '../../report/parts.ts';
import { clip, oneLine, visible } from '../../safety/text.ts';
import { grouped, plural } from '../../util/plural.ts';
import { type PostState, stateLine, withoutState } from './state.ts';

const LENGTHS = { summary: 2000, title: 200, body: 4000, suggestion: 4000, note: 400 };
const MOST = { bodies: 25, reasons: 10, paths: 10 };

/** The main comment, in plain text. It tells what is new: the earlier comments are still above it. */
export function mainComment(report: Report, state: PostState): string {
  const here = state.found.filter(({ row }) => !row).map(({ finding }) => finding);
  const inline = state.found.length - here.length;
  const earlier = report.findings.filter(({ status }) => status === 'open').length;
  const fixed = report.findings.filter(({ id }) => state.fixed.includes(id));
  const elsewhere = [
    inline > 0 && `${plural(inline, 'finding')} inline, on the diff.`,
    earlier > 0 && `${plural(earlier, 'finding')} still open from earlier comments.`,
  ];
  const footer = [`Commit ${state.revision.slice(0, 7)}`, report.usage.requests > 0 && usageLine(report)];

  const text = blocks(
    `secondlook: ${verdictLine(report)}`,
    prose(report.summary, LENGTHS.summary),
    ...report.warnings.map((warning) => `Note: ${note(warning)}`),
    elsewhere.filter(Boolean).join(' '),
    ...here.map((finding, index) => describe(finding, index < MOST.bodies, locationText(finding))),
    list(
      'Fixed:',
      fixed.map(({ title, path }) => `${note(title)} (${name(path)})`),
    ),
    list('Not reviewed in full:', unreviewed(report)),
    footer.filter(Boolean).join(' · '),
  );
  return `${plain(text)}\n${stateLine(state)}`;
}

/** By row. Launchpad keeps one text for each, so the findings on a row are joined. */
export function inlineComments({ found }: PostState): Record<number, string> {
  const comments: Record<number, string> = {};
  for (const { finding, row } of found) {
    if (row) comments[row] = [comments[row], plain(describe(finding, true))].filter(Boolean).join('\n\n---\n\n');
  }
  return comments;
}

function describe(finding: Finding, whole: boolean, place?: string): string {
  const title = `[${labelOf(finding)}] ${prose(oneLine(finding.title), LENGTHS.title)}`;
  const heading = place ? `${title}\n${place}` : title;
  return whole ? blocks(heading, prose(finding.body, LENGTHS.body), suggestionOf(finding)) : heading;
}

/** Whole or not at all, since someone may paste it. */
function suggestionOf({ suggestion, startLine, line }: Finding): string {
  if (!suggestion || suggestion.length > LENGTHS.suggestion) return '';
  const lines = plural(line - startLine + 1, 'line');
  return `Suggestion, in place of ${lines}:\n${suggestion.replace(/^(?=.)/gm, '    ')}`;
}

function unreviewed({ files }: Report): string[] {
  const groups = filesByReason(files);
  const lines = groups.slice(0, MOST.reasons).map(([reason, paths]) => {
    const more = paths.length > MOST.paths ? ` and ${grouped(paths.length - MOST.paths)} more` : '';
    return `${paths.slice(0, MOST.paths).map(name).join(', ')}${more}: ${note(reason)}`;
  });
  const others = groups.slice(MOST.reasons).flatMap(([, paths]) => paths).length;
  return others > 0 ? [...lines, `${plural(others, 'more file')}, for other reasons`] : lines;
}

const locationText = (finding: Finding): string =>
  name(locationOf(finding)) + (finding.side === 'LEFT' ? ' (deleted code)' : '');

/** Launchpad makes a link of whatever looks like an address. */
const prose = (text: string, length: number): string =>
  clip(text.trim(), length).replace(/(:\/|www)(?=[/.])/gi, '$1\u200b');
const note = (text: string): string => prose(oneLine(text), LENGTHS.note);
const name = (path: string): string => clip(path, LENGTHS.note).replaceAll('\n', '\\n');
/** Going through UTF-8 replaces half a surrogate pair, which JSON can carry but Launchpad cannot store. */
const plain = (text: string): string => withoutState(visible(Buffer.from(text).toString()));

const blocks = (...parts: string[]): string => parts.filter(Boolean).join('\n\n');
const list = (heading: string, items: string[]): string => (items.length > 0 ? [heading, ...items].join('\n- ') : '');
