import type { JsonFinding, JsonReport } from '../api.ts';
import { printableJson } from '../report/json.ts';
import { usageLine } from '../report/parts.ts';
import { safeInline } from '../safety/markdown.ts';
import { clip, oneLine, printable } from '../safety/text.ts';
import { grouped, plural } from '../util/plural.ts';
import type { PastCommit } from './cases.ts';
import type { CaseResult } from './run.ts';

export interface BacktestReport {
  /** Absent if the cases were only listed. */
  model?: string;
  results: CaseResult[];
  warnings: string[];
}

type Mask = (text: string) => string;

const SUBJECT_LENGTH = 100;
const MEANING =
  '"Flagged" means that a finding is on lines that the fix changed. Read it to see if it names the fault.';

/** Fields may be added to it; none may change or go. */
export function renderJson({ model, results, warnings }: BacktestReport, mask: Mask): string {
  const cases = results.map((result) => {
    const { commit, fixes, report, problem, resumed, fixedLines, flags } = result;
    return {
      commit: commit.id,
      subject: mask(commit.subject),
      date: commit.date,
      fixes: fixes.map(({ id }) => id),
      fix_details: fixes.map(({ id, subject }, at) => ({
        commit: id,
        subject: mask(subject),
        lines: fixedLines?.[at],
      })),
      flagged: flags && (isFlagged(result) || !problem) ? isFlagged(result) : null,
      findings: report?.findings.map((finding, at) => ({ ...finding, on_fixed_lines: flags?.[at] })) ?? [],
      usage: totalUsage([result]),
      outcome: report?.outcome,
      problem: problem && mask(problem),
      resumed,
    };
  });
  return printableJson({ version: 1, model, cases, usage: totalUsage(results), warnings });
}

/** Each case with its fixes and findings below it, then the totals. */
export function renderText(backtest: BacktestReport, mask: Mask, markdown: boolean): string {
  const { results, warnings } = backtest;
  const [outer, inner] = markdown ? ['- ', '  - '] : ['', '  '];
  const safe = (text: string) => (markdown ? safeInline(mask(text)) : oneLine(mask(text)));
  const label = ({ id, subject }: PastCommit) => `${id.slice(0, 10)} ${safe(clip(mask(subject), SUBJECT_LENGTH))}`;

  const cases = results.map((result) => {
    const { commit, fixes, report, flags } = result;
    const details = [
      ...fixes.map((fix) => `Fixed by ${label(fix)}`),
      ...(backtest.model ? [safe(describeOutcome(result))] : []),
      ...(report?.findings.map((finding, at) => safe(describeFinding(finding, flags?.[at]))) ?? []),
    ];
    const heading = `${outer}${commit.date.toISOString().slice(0, 10)} ${label(commit)}`;
    return [heading, ...details.map((line) => inner + line)].join('\n');
  });
  return printable(`${[...cases, ...summarize(backtest), ...warnings.map(safe)].join('\n\n')}\n`);
}

function describeOutcome(result: CaseResult): string {
  const { report, problem, resumed, fixedLines } = result;
  if (!report) return `Not reviewed. ${problem}`;
  const { input_tokens, output_tokens, cost_usd } = report.usage;
  const facts = [
    plural(report.findings.length, 'comment'),
    `${grouped(input_tokens + output_tokens)} tokens`,
    cost_usd !== undefined && `$${cost_usd.toFixed(4)}`,
    resumed && 'from an earlier run',
  ];
  return [
    `${isFlagged(result) ? 'Flagged' : problem ? 'Not finished' : 'Not flagged'} (${facts.filter(Boolean).join(', ')}).`,
    problem,
    report.outcome === 'skipped' && report.summary,
    fixedLines?.flat().length === 0 && 'The fix changed no line that existed then.',
  ]
    .filter(Boolean)
    .join(' ');
}

function describeFinding({ path, line, severity, title }: JsonFinding, flagged = false): string {
  return `${flagged ? 'On the fixed lines' : 'Elsewhere'}: ${path}:${line} (${severity}) ${title}`;
}

function summarize({ model, results }: BacktestReport): string[] {
  if (results.length === 0) return [];
  if (!model) return [`${plural(results.length, 'commit')} to review. Run this without --list to start.`];

  const counted = results.filter((result) => isFlagged(result) || !result.problem);
  const comments = counted.flatMap(({ report }) => report?.findings ?? []).length;
  const open = results.filter(({ problem }) => problem).length;
  const { requests, input_tokens, cached_tokens, output_tokens, cost_usd } = totalUsage(results);
  const tokens = { inputTokens: input_tokens, cachedTokens: cached_tokens, outputTokens: output_tokens };
  return [
    `Flagged ${counted.filter(isFlagged).length} of ${plural(counted.length, 'commit')}, with ${plural(comments, 'comment')} in all.` +
      (open > 0 ? ` Not finished: ${plural(open, 'commit')}.` : ''),
    usageLine({ model, usage: { requests, ...tokens, costUsd: cost_usd } }),
    MEANING,
  ];
}

const isFlagged = ({ flags }: CaseResult): boolean => flags?.includes(true) ?? false;

function totalUsage(results: CaseResult[]): JsonReport['usage'] {
  const usages = results.flatMap(({ report }) => report?.usage ?? []);
  const sum = (key: keyof JsonReport['usage']) => usages.reduce((total, usage) => total + (usage[key] ?? 0), 0);
  return {
    requests: sum('requests'),
    input_tokens: sum('input_tokens'),
    cached_tokens: sum('cached_tokens'),
    output_tokens: sum('output_tokens'),
    cost_usd: usages.some(({ cost_usd }) => cost_usd !== undefined) ? sum('cost_usd') : undefined,
  };
}
