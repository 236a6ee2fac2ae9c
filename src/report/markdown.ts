import type { Finding } from '../core/finding.ts';
import { openFindings, type Report } from '../core/report.ts';
import { codeBlock, codeSpan, safeInline, safeMarkdown } from '../safety/markdown.ts';
import { clip, printable } from '../safety/text.ts';
import { fileList, labelOf, locationOf, usageLine, verdictLine } from './parts.ts';

/** The whole review as one document. */
export function renderMarkdown(report: Report): string {
  const files = fileList(report.files);
  const blocks = [
    '## secondlook',
    `**${verdictLine(report)}** ${report.url ?? ''}`.trim(),
    safeMarkdown(report.summary),
    ...report.warnings.map((warning) => `> **Warning:** ${safeInline(warning)}`),
    ...openFindings(report).flatMap(findingBlocks),
    files && `### Not reviewed\n\n${files}`,
    report.usage.requests > 0 && `---\n\n${safeInline(usageLine(report))}`,
  ];
  return printable(`${blocks.filter(Boolean).join('\n\n')}\n`);
}

function findingBlocks(finding: Finding): string[] {
  const facts = [
    codeSpan(locationOf(finding)),
    labelOf(finding),
    finding.side === 'LEFT' && 'deleted code',
    finding.status === 'open' && 'from an earlier review',
  ];
  return [
    `### ${safeInline(finding.title)}`,
    facts.filter(Boolean).join(' · '),
    safeMarkdown(finding.body),
    code(finding),
  ];
}

/** The code that the finding is about, as a diff if there is a suggestion. */
function code({ excerpt, startLine, line, suggestion }: Finding): string {
  const lines = excerpt?.lines.slice(startLine - excerpt.firstLine, line - excerpt.firstLine + 1) ?? [];
  if (suggestion !== undefined) {
    const diff = [...lines.map((text) => `-${clip(text, 300)}`), ...suggestion.split('\n').map((text) => `+${text}`)];
    return codeBlock(diff.join('\n'), 'diff');
  }
  const shown = lines.slice(0, 20).map((text) => clip(text, 300));
  return shown.length > 0 ? codeBlock(shown.join('\n')) : '';
}
