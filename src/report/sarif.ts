import { CATEGORIES, type Finding } from '../core/finding.ts';
import { isIncomplete, openFindings, type Report } from '../core/report.ts';
import { VERSION } from '../version.ts';
import { printableJson } from './json.ts';

const LEVELS = { critical: 'error', high: 'error', medium: 'warning', low: 'note' };

export function renderSarif(report: Report): string {
  const rules = CATEGORIES.map((id) => ({ id, shortDescription: { text: `A finding in the category ${id}` } }));
  const errors = report.files.filter(({ unreviewed }) => unreviewed).map(({ path, reason }) => `${path}: ${reason}`);
  if (errors.length === 0 && isIncomplete(report)) errors.push(report.summary);
  const toolExecutionNotifications = [
    ...errors.map((text) => ({ level: 'error', message: message(text) })),
    ...report.warnings.map((text) => ({ level: 'warning', message: message(text) })),
  ];
  return printableJson({
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'secondlook', version: VERSION, rules } },
        invocations: [{ executionSuccessful: !isIncomplete(report), toolExecutionNotifications }],
        results: openFindings(report).map(toResult),
      },
    ],
  });
}

function toResult(finding: Finding, index: number, all: Finding[]) {
  const { id, path, side, startLine, line, severity, category, title, body, suggestion, lineHash } = finding;
  // GitHub makes one alert of the results that have the same rule, file and hash.
  const isFirst = !all
    .slice(0, index)
    .some((other) => other.category === category && other.path === path && other.lineHash === lineHash);
  const artifactLocation = { uri: path.split('/').map(encodeURIComponent).join('/') };
  // Deleted code has no line in the file as it is now.
  const region = side === 'RIGHT' ? { startLine, endLine: line } : undefined;
  const replacements = [{ deletedRegion: region, insertedContent: { text: suggestion } }];
  return {
    ruleId: category,
    level: LEVELS[severity],
    message: message(`${title}\n\n${body}`),
    locations: [{ physicalLocation: { artifactLocation, region } }],
    // GitHub can compute the hash itself only from a checkout, which the Action does not need.
    partialFingerprints: { 'secondlook/v1': id, primaryLocationLineHash: (isFirst && lineHash) || `${id}:1` },
    properties: { severity },
    fixes: suggestion === undefined ? undefined : [{ artifactChanges: [{ artifactLocation, replacements }] }],
  };
}

/** Even in plain text, SARIF takes `{0}` for a placeholder and `[text](target)` for a link. */
const message = (text: string) => ({ text: text.replace(/[{}]/g, '$&$&').replaceAll('](', ']\u200b(') });
