import { type Finding, isOpen } from '../core/finding.ts';
import { isIncomplete, type Report } from '../core/report.ts';
import { codeBlock, codeSpan, safeInline, safeMarkdown, survivesQuoting } from '../safety/markdown.ts';
import { clip } from '../safety/text.ts';
import { grouped, plural } from '../util/plural.ts';
import {
  countLine,
  fileList,
  filesByReason,
  labelOf,
  locationOf,
  NO_DEFECTS,
  usageLine,
  verdictLine,
} from './parts.ts';

/** Even when every character needs an escape, a comment made of these stays well within GitHub's limit. */
const LENGTHS = { title: 200, body: 4000, suggestion: 8000, path: 300, reason: 300 };

/** What forges write differently in their Markdown. */
export interface Dialect {
  /** The word after the fence that makes a code block replace the finding's lines. */
  suggestionLanguage(finding: Finding): string;
  commit(shortId: string): string;
}

const GITHUB_DIALECT: Dialect = { suggestionLanguage: () => 'suggestion', commit: (shortId) => shortId };

interface SummaryReport extends Report {
  /** A sentence for each other model whose review of this commit did not finish. */
  otherFailures?: string[];
}

/** How much a summary shows: the characters of each text, and the entries of each list. */
interface Detail {
  text: number;
  entries: number;
}

const DETAILS: Detail[] = [
  { text: 2000, entries: 200 },
  { text: 500, entries: 100 },
  { text: 150, entries: 50 },
  { text: 150, entries: 15 },
  { text: 150, entries: 3 },
  { text: 150, entries: 0 },
];

const FIXED = '✅ Fixed in';
const FAILURE_NOTICE = /^> \[!WARNING\]\r?\n> The latest review failed.*\s*/;
const [FINDINGS_START, FINDINGS_END] = ['<!-- secondlook:list -->', '<!-- secondlook:end -->'];
/** Release 0.1.0 did not mark the lists of findings. They end at the list of files, or else at the footer. */
const UNMARKED_FINDINGS =
  /^(?:- \*\*(?:Critical|High|Medium|Low) · |<details(?: open)?><summary>[\d,]+ (?:more |finding|fixed|dismissed)).*?(?=\s+^(?:<details(?: open)?><summary>[\d,]+ files? |<sub>Commit ))/ms;
/** A verdict ends with the count of findings. That of a partial or failed review has a sentence before it. */
const VERDICT = /^(\*\*secondlook\*\* · )(⚠️ [^.\n]*\.)?.*/m;
const TICKED = /^- \[x\] <!-- secondlook:dismiss ([0-9a-f]{8}) -->/gim;

export function inlineComment(finding: Finding, dialect = GITHUB_DIALECT): string {
  return blocks(
    `**${titleOf(finding)}**<br><sub>${labelOf(finding)}</sub>`,
    safeMarkdown(clip(finding.body, LENGTHS.body)),
    suggestionBlock(finding.suggestion, dialect.suggestionLanguage(finding)),
  );
}

/** Empty for a suggestion that is too long, or that a code block would alter. */
export function suggestionBlock(suggestion: string | undefined, language: string): string {
  const applicable = suggestion !== undefined && suggestion.length <= LENGTHS.suggestion && survivesQuoting(suggestion);
  return applicable ? codeBlock(suggestion, language) : '';
}

/** What an inline comment becomes when its thread cannot be resolved. */
export function fixedComment(finding: Finding, revision: string, dialect = GITHUB_DIALECT): string {
  const earlier = inlineComment({ ...finding, suggestion: undefined });
  return blocks(`${FIXED} ${dialect.commit(short(revision))}.`, folded('What was found', earlier));
}

export const isMarkedFixed = (text: string): boolean => text.startsWith(FIXED);

export function reviewComment(findings: Finding[], revision: string): string {
  return `secondlook has ${plural(findings.length, 'comment')} on ${short(revision)}. If one is wrong, resolve its thread and it will not come back.`;
}

/** Where the review stands, in at most `room` characters. Entries are left out whole, so no fence or fold is cut. */
export function summaryComment(report: SummaryReport, room: number, dialect = GITHUB_DIALECT): string {
  return mostDetailed(room, (detail) => summaryAt(report, detail, dialect));
}

/** The same summary with other findings. Gives nothing if it has no list of findings. */
export function withFindings(text: string, findings: Finding[], room: number): string | undefined {
  const summary = text.includes(FINDINGS_START) ? text : text.replace(UNMARKED_FINDINGS, FINDINGS_START + FINDINGS_END);
  const [start, end] = [summary.indexOf(FINDINGS_START), summary.indexOf(FINDINGS_END)];
  if (start < 0 || end < start) return undefined;
  const count = countLine(findings);
  const before = summary
    .slice(0, start)
    .replace(VERDICT, (_, name, trouble) => name + (trouble ? `${trouble} ${count}`.trim() : count || NO_DEFECTS));
  const after = summary.slice(end + FINDINGS_END.length);
  return mostDetailed(room, (detail) => before + findingLists(findings, detail) + after);
}

/** The findings whose box in a summary someone has ticked. */
export const tickedIds = (summary: string): Set<string> =>
  new Set([...summary.matchAll(TICKED)].flatMap(([, id]) => id ?? []));

export function withFailureNotice(summary: string, reason: string): string {
  const notice = `The latest review failed: ${safeInline(clip(reason, LENGTHS.reason))} Comment \`/review\` to try again.`;
  return blocks(`> [!WARNING]\n> ${notice}`, summary.replace(FAILURE_NOTICE, ''));
}

function mostDetailed(room: number, render: (detail: Detail) => string): string {
  let text = '';
  for (const detail of DETAILS) {
    text = render(detail);
    if (text.length <= room) break;
  }
  return text;
}

function summaryAt(report: SummaryReport, detail: Detail, dialect: Dialect): string {
  const { otherFailures = [], warnings } = report;
  const footer = [
    report.revision && `Commit ${dialect.commit(short(report.revision))}`,
    report.usage.requests > 0 ? safeInline(usageLine(report)) : isIncomplete(report) && safeInline(report.model),
  ];
  return blocks(
    `**secondlook** · ${summaryVerdict(report)}`,
    safeMarkdown(clip(report.summary, detail.text)),
    ...[...otherFailures, ...warnings]
      .slice(0, Math.min(5, detail.entries))
      .map((text) => `> ${safeInline(clip(text, LENGTHS.reason))}`),
    findingLists(report.findings, detail),
    unreviewed(report, detail),
    `<sub>${footer.filter(Boolean).join(' · ')}</sub>`,
  );
}

function summaryVerdict(report: SummaryReport): string {
  if (isIncomplete(report)) return `⚠️ ${verdictLine(report)}`;
  if (!report.otherFailures?.length) return verdictLine(report);
  return `⚠️ One of the reviews failed. ${countLine(report.findings)}`.trim();
}

function findingLists(findings: Finding[], detail: Detail): string {
  if (findings.length === 0) return '';
  const open = findings.filter(isOpen);
  const inline = open.filter(({ placement }) => placement === 'inline');
  const others = open.filter(({ placement }) => placement === 'summary');
  return blocks(
    FINDINGS_START,
    list(inline, detail, (finding) => `- ${headline(finding)}`),
    summaryOnly(others, inline.length > 0 ? 'more finding' : 'finding', detail),
    ...['fixed', 'dismissed', 'withdrawn'].map((how) => closed(findings, how, detail)),
    FINDINGS_END,
  );
}

/** These have no thread to resolve, so each has a box. Only when all are minor are they folded away. */
function summaryOnly(findings: Finding[], noun: string, detail: Detail): string {
  const item = (finding: Finding) => {
    const body = safeMarkdown(clip(finding.body, detail.text)).replace(/^(?=.)/gm, '  ');
    return `- [ ] <!-- secondlook:dismiss ${finding.id} -->${headline(finding)}\n\n${body}`.trimEnd();
  };
  const title = `${plural(findings.length, noun)} (tick to dismiss)`;
  return folded(
    title,
    list(findings, detail, item),
    findings.some(({ severity }) => severity !== 'low'),
  );
}

function closed(findings: Finding[], how: string, detail: Detail): string {
  const chosen = findings.filter(({ status, withdrawn }) => (withdrawn ? 'withdrawn' : status) === how);
  const item = (finding: Finding) => `- ${linkTo(finding)} in ${codeSpan(clip(finding.path, LENGTHS.path))}`;
  return folded(`${grouped(chosen.length)} ${how}`, list(chosen, detail, item));
}

function unreviewed(report: Report, { entries }: Detail): string {
  const groups = filesByReason(report.files);
  const count = groups.reduce((sum, [, paths]) => sum + paths.length, 0);
  const most = Math.ceil(entries / 10);
  const lines = fileList(report.files, most).split('\n').slice(0, most);
  const more = groups.length > most && `Left out here: ${plural(groups.length - most, 'other reason')}.`;
  const allSkipped = report.files.every(
    ({ status, reason, unreviewed, earlier }) => !reason || earlier || (status === 'skipped' && !unreviewed),
  );
  const title = `${plural(count, 'file')} ${allSkipped ? 'skipped' : 'not reviewed in full'}`;
  return folded(title, blocks(lines.join('\n'), more), isIncomplete(report));
}

function list(findings: Finding[], { entries }: Detail, item: (finding: Finding) => string): string {
  const rest = findings.length > entries ? [`- and ${grouped(findings.length - entries)} more`] : [];
  return [...findings.slice(0, entries).map(item), ...rest].join('\n');
}

function headline(finding: Finding): string {
  const location = codeSpan(locationOf({ ...finding, path: clip(finding.path, LENGTHS.path) }));
  return `**${labelOf(finding)}:** ${linkTo(finding)} in ${location}`;
}

const linkTo = (finding: Finding): string => (finding.url ? `[${titleOf(finding)}](${finding.url})` : titleOf(finding));
const titleOf = ({ title }: Finding): string => safeInline(clip(title, LENGTHS.title));
const short = (revision: string): string => revision.slice(0, 7);
const blocks = (...parts: (string | false)[]): string => parts.filter(Boolean).join('\n\n');

function folded(title: string, content: string, open = false): string {
  return content && blocks(`<details${open ? ' open' : ''}><summary>${title}</summary>`, content, '</details>');
}
