import { type Finding, overlaps, worstFirst } from '../core/finding.ts';
import { isFromCheck } from './checks.ts';
import { sameCode } from './fingerprint.ts';

/** A finding of this run. `distinct` is the model's word that it is not one of the earlier ones. */
export type Fresh = Finding & { distinct?: boolean };

/** An earlier finding. `stale` means that its code has changed, so its lines are only roughly right. */
export type Earlier = Finding & { stale?: boolean };

const ALIKE = 0.7;
const DRIFT = 5;

/** Within one run, only the same words about the same lines are the same finding. */
export function withoutTwins(findings: Fresh[]): Fresh[] {
  const kept: Fresh[] = [];
  for (const finding of findings.toSorted(worstFirst)) {
    if (!kept.some((other) => overlaps(other, finding) && saysTheSame(other, finding))) kept.push(finding);
  }
  return kept;
}

/**
 * Across runs wording drifts, so code decides. Each earlier finding accounts for one new one on its code, the closest
 * in wording: a second problem on the same line still gets through.
 */
export function withoutRepeats(findings: Fresh[], earlier: Earlier[]): Finding[] {
  const standing = earlier.filter(({ status }) => status !== 'fixed');
  const pairs = standing
    .flatMap((old) => findings.filter((each) => mayRepeat(each, old)).map((fresh) => ({ old, fresh })))
    .sort((a, b) => closeness(b.old, b.fresh) - closeness(a.old, a.fresh));
  const paired = new Set<Finding>();
  for (const { old, fresh } of pairs) {
    if (!paired.has(old) && !paired.has(fresh)) paired.add(old).add(fresh);
  }
  return findings
    .filter((each) => !paired.has(each) && !standing.some(({ id }) => id === each.id))
    .map(({ distinct, ...finding }) => finding);
}

function mayRepeat(fresh: Fresh, old: Earlier): boolean {
  const alike = likeness(fresh, old) >= ALIKE;
  // Every finding of a check has the same title, so there a title says nothing.
  if (old.stale && alike && (!isFromCheck(old) || sameCode(fresh, old))) return fresh.path === old.path;
  if (!overlaps(fresh, old, old.stale ? DRIFT : 0)) return false;
  return alike || (fresh.category === old.category && !fresh.distinct);
}

/** A title that adds a word says the same. One that swaps a word may name another variable. */
function saysTheSame(a: Finding, b: Finding): boolean {
  const within = (inner: Finding, outer: Finding) =>
    [...wordsOf(inner.title)].every((word) => wordsOf(outer.title).has(word));
  return a.title === b.title || (likeness(a, b) >= ALIKE && (within(a, b) || within(b, a)));
}

/** Among equal titles, the code decides. */
const closeness = (a: Finding, b: Finding): number => likeness(a, b) + (sameCode(a, b) ? 0.01 : 0);

/** The share of their words that two titles have in common. */
function likeness(a: Finding, b: Finding): number {
  const [first, second] = [wordsOf(a.title), wordsOf(b.title)];
  const shared = [...first].filter((word) => second.has(word)).length;
  return shared / (first.size + second.size - shared || 1);
}

const wordsOf = (text: string): Set<string> => new Set(text.toLowerCase().match(/[\p{L}\p{N}]+/gu));
