/** Worst first. */
export const SEVERITIES = ['critical', 'high', 'medium', 'low'] as const;
export const CATEGORIES = ['bug', 'security', 'performance', 'maintainability', 'tests', 'docs'] as const;

export type Severity = (typeof SEVERITIES)[number];
type Category = (typeof CATEGORIES)[number];

export interface Finding {
  /** Eight hex digits, unique within a change and the same in every later run. */
  id: string;
  /** Recognises the code wherever it moves; see fingerprint.ts. */
  fingerprint: string;
  /** `new` is found in this run; `open` was found earlier and is not fixed yet. */
  status: 'new' | 'open' | 'fixed' | 'dismissed';
  path: string;
  startLine: number;
  line: number;
  side: 'RIGHT' | 'LEFT';
  placement: 'inline' | 'summary';
  severity: Severity;
  category: Category;
  /** Masked, but not escaped: whoever renders these escapes them. */
  title: string;
  body: string;
  /** Replaces exactly the lines from `startLine` to `line`; empty deletes them. */
  suggestion?: string;
  /** The code and the lines around it, masked. Only a new finding is sure to have it. */
  excerpt?: { firstLine: number; lines: string[] };
  /** What GitHub code scanning knows its first line by; see report/line-hash.ts. */
  lineHash?: string;
  /** Where its comment is, once it has one. */
  url?: string;
  /** What people answered in its thread, oldest first. */
  replies?: ThreadReply[];
  /** The reviewer took it back after a reply. Its status is then `dismissed`. */
  withdrawn?: boolean;
}

export interface ThreadReply {
  id: string;
  author: string;
  /** Neither masked nor clipped: whoever shows it to a model does both. */
  body: string;
}

export const isOpen = ({ status }: Finding): boolean => status === 'new' || status === 'open';

export const atLeast = (severity: Severity, threshold: Severity): boolean =>
  SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(threshold);

export function overlaps(a: Finding, b: Finding, margin = 0): boolean {
  return a.path === b.path && a.side === b.side && a.startLine <= b.line + margin && b.startLine <= a.line + margin;
}

export function worstFirst(a: Finding, b: Finding): number {
  const bySeverity = SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity);
  return bySeverity || Number(a.path > b.path) - Number(a.path < b.path) || a.line - b.line;
}
