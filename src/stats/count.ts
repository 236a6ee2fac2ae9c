import { CATEGORIES, type Finding, SEVERITIES } from '../core/finding.ts';
import type { Report } from '../core/report.ts';
import { folderOf } from '../diff/paths.ts';
import type { PastReview } from '../forges/github/past-reviews.ts';
import { commonReasons, type ReasonGroup } from './reasons.ts';

/** Each finding is in exactly one of the four after `total`. */
export interface Counts {
  total: number;
  fixed: number;
  dismissed: number;
  withdrawn: number;
  open: number;
}

/** No text in it is escaped, and all of it is masked. */
export interface Stats {
  pulls: number;
  answers: number;
  findings: Counts;
  bySeverity: Map<string, Counts>;
  byCategory: Map<string, Counts>;
  /** The folder with the most findings comes first. */
  byFolder: Map<string, Counts>;
  usage: Report['usage'];
  /** Some of the usage has no price, so the cost is too low. */
  partlyPriced: boolean;
  reasons: ReasonGroup[];
}

/** `src/api` says more than `src`, and deeper folders would each hold too few findings. */
const FOLDER_DEPTH = 2;

export function countReviews(reviews: PastReview[], mask: (text: string) => string): Stats {
  const findings = reviews.flatMap((review) => review.findings);
  const usages = reviews.flatMap(({ usage, answers }) => (usage ? [usage, ...answers] : answers));
  const priced = usages.filter(({ costUsd }) => costUsd !== undefined);
  const sum = (field: keyof Report['usage']) => usages.reduce((total, usage) => total + (usage[field] ?? 0), 0);
  const folders = countBy(findings, ({ path }) => mask(folderOf(path).split('/', FOLDER_DEPTH).join('/')) || '.');

  return {
    pulls: new Set(reviews.map(({ number }) => number)).size,
    answers: reviews.flatMap(({ answers }) => answers).length,
    findings: findings.reduce(add, noFindings()),
    bySeverity: countBy(findings, ({ severity }) => severity, SEVERITIES),
    byCategory: countBy(findings, ({ category }) => category, CATEGORIES),
    byFolder: new Map([...folders].sort(([a, first], [b, second]) => second.total - first.total || (a < b ? -1 : 1))),
    usage: {
      requests: sum('requests'),
      inputTokens: sum('inputTokens'),
      cachedTokens: sum('cachedTokens'),
      outputTokens: sum('outputTokens'),
      costUsd: priced.length > 0 ? Number(sum('costUsd').toFixed(6)) : undefined,
    },
    partlyPriced: priced.length > 0 && usages.some(({ requests, costUsd }) => requests > 0 && costUsd === undefined),
    reasons: commonReasons(findings.flatMap(({ reason, url }) => (reason ? { text: mask(reason), url } : []))),
  };
}

const noFindings = (): Counts => ({ total: 0, fixed: 0, dismissed: 0, withdrawn: 0, open: 0 });

function add(counts: Counts, { status, withdrawn }: Finding): Counts {
  const column = withdrawn ? 'withdrawn' : status === 'new' ? 'open' : status;
  return { ...counts, total: counts.total + 1, [column]: counts[column] + 1 };
}

/** The groups that have findings. Those named in `order` come first. */
function countBy(findings: Finding[], groupOf: (finding: Finding) => string, order: readonly string[] = []) {
  const groups = new Map(order.map((name) => [name, noFindings()]));
  for (const finding of findings) {
    const name = groupOf(finding);
    groups.set(name, add(groups.get(name) ?? noFindings(), finding));
  }
  return new Map([...groups].filter(([, { total }]) => total > 0));
}
