import { type Finding, overlaps, worstFirst } from '../core/finding.ts';
import { nameOf } from '../diff/paths.ts';
import { isFromCheck } from './checks.ts';
import { sameCode } from './fingerprint.ts';

/** A finding of this run. `distinct` is set when the model says that it is not one of the earlier ones. */
export type NewFinding = Finding & { distinct?: boolean };

/** An earlier finding. `stale` means that its code has changed, so its lines are only roughly right. */
export type Earlier = Finding & { stale?: boolean };

const ALIKE = 0.7;
const SPECIFIC_TITLE_WORDS = 6;
const NEARBY_LINES = 5;

/** Within one conversation, only the same words about the same lines are the same finding. */
export function withoutDuplicates(findings: NewFinding[]): NewFinding[] {
  const kept: NewFinding[] = [];
  for (const finding of findings.toSorted(worstFirst)) {
    if (!kept.some((other) => overlaps(other, finding) && saysTheSame(other, finding))) kept.push(finding);
  }
  return kept;
}

/**
 * One list of what several conversations found. They word one fault differently and may put it on different lines, so a
 * finding replaces at most one from each other conversation. The places of those that it replaces are added to its text.
 */
export function mergeBatches(batches: NewFinding[][]): NewFinding[] {
  const all = batches.flatMap((findings, batch) => findings.map((finding) => ({ finding, batch })));
  all.sort((a, b) => isInline(b.finding) - isInline(a.finding) || worstFirst(a.finding, b.finding));
  const groups: { first: NewFinding; others: NewFinding[]; batches: Set<number> }[] = [];
  for (const { finding, batch } of all) {
    const [group] = groups
      .filter(({ first, batches }) => !batches.has(batch) && isSameFault(first, finding))
      .sort((a, b) => closeness(b.first, finding) - closeness(a.first, finding));
    group?.others.push(finding);
    group?.batches.add(batch);
    if (!group) groups.push({ first: finding, others: [], batches: new Set([batch]) });
  }
  return groups.map(({ first, others }) => {
    const places = others.filter((other) => !overlaps(other, first)).map(({ path, line }) => `\`${path}:${line}\``);
    const { severity } = [first, ...others].sort(worstFirst)[0] ?? first;
    return { ...first, severity, body: places.length > 0 ? `${first.body} Also at ${places.join(', ')}.` : first.body };
  });
}

/** On different lines, a short title is not enough: two faults can both be "Missing null check". */
function isSameFault(a: Finding, b: Finding): boolean {
  if (overlaps(a, b)) return a.category === b.category || likeness(a, b) >= ALIKE;
  if (!saysTheSame(a, b)) return false;
  if (a.path !== b.path) return nameOf(a.path) !== nameOf(b.path) && (namesFileOf(a, b) || namesFileOf(b, a));
  if (wordsOf(a.title).size >= SPECIFIC_TITLE_WORDS || sharedWords(a.body, b.body) >= ALIKE) return true;
  // Moved code is on both sides, and a line outside the diff is where a fault in the diff takes effect.
  return (
    a.side !== b.side ||
    a.placement !== b.placement ||
    overlaps(a, b, NEARBY_LINES) ||
    namesLineOf(a, b) ||
    namesLineOf(b, a)
  );
}

const namesFileOf = ({ body }: Finding, { path }: Finding): boolean =>
  body.match(/[\p{L}\p{N}_.-]*[\p{L}\p{N}_]/gu)?.includes(nameOf(path)) ?? false;

const namesLineOf = ({ body }: Finding, { startLine, line }: Finding): boolean =>
  [...body.matchAll(/(?:\blines? |\w:)(\d+)/gi)].some(
    ([, named]) => Number(named) >= startLine && Number(named) <= line,
  );

const isInline = ({ placement }: Finding): number => Number(placement === 'inline');

/**
 * Wording changes from run to run, so the code decides. Each earlier finding replaces one new one on its code, the closest
 * in wording: a second problem on the same line still gets through.
 */
export function withoutRepeats(findings: NewFinding[], earlier: Earlier[]): Finding[] {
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

function mayRepeat(fresh: NewFinding, old: Earlier): boolean {
  const alike = likeness(fresh, old) >= ALIKE;
  // Every finding of a check has the same title, so there a title says nothing.
  if (old.stale && alike && (!isFromCheck(old) || sameCode(fresh, old))) return fresh.path === old.path;
  if (!overlaps(fresh, old, old.stale ? NEARBY_LINES : 0)) return false;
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

const likeness = (a: Finding, b: Finding): number => sharedWords(a.title, b.title);

export const areAlike = (a: string, b: string): boolean => sharedWords(a, b) >= ALIKE;

/** The share of their words that two texts have in common. */
function sharedWords(a: string, b: string): number {
  const [first, second] = [wordsOf(a), wordsOf(b)];
  const shared = [...first].filter((word) => second.has(word)).length;
  return shared / (first.size + second.size - shared || 1);
}

const wordsOf = (text: string): Set<string> => new Set(text.toLowerCase().match(/[\p{L}\p{N}]+/gu));
