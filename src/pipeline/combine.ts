import { atLeast, type Finding, worstFirst } from '../core/finding.ts';
import { echoes, isFromCheck } from '../findings/checks.ts';
import { sameCode } from '../findings/fingerprint.ts';
import { type Earlier, mergeBatches, withoutDuplicates, withoutRepeats } from '../findings/repeats.ts';
import { digest } from '../util/digest.ts';
import type { BatchResult } from './dispatch.ts';
import type { Plan } from './plan.ts';
import { IGNORED } from './skips.ts';

/** One list of this run's findings and the earlier ones: each once, with its status and its placement. */
export function combineFindings(plan: Plan, results: BatchResult[], checked: Finding[]): Finding[] {
  const reviews = results.flatMap(({ review }) => review ?? []);
  const found = mergeBatches(reviews.map(({ findings }) => withoutDuplicates(findings)));
  const current = withoutDuplicates([...checked, ...found.filter((each) => !checked.some((by) => echoes(each, by)))]);

  const declared = new Set(reviews.flatMap(({ fixed }) => fixed));
  const isFixed = (old: Earlier) =>
    old.status === 'open' && (isFromCheck(old) || declared.has(old.id)) && !current.some((each) => restates(each, old));
  const earlier = plan.earlier.map((old): Earlier => (isFixed(old) ? { ...old, status: 'fixed' } : old));

  const fresh = limitInline(withFreeIds(withoutRepeats(current, earlier), earlier), plan);
  return [...fresh, ...earlier.map(({ stale, ...finding }) => finding)].sort(worstFirst);
}

const restates = (finding: Finding, old: Finding): boolean =>
  finding.path === old.path && finding.title === old.title && sameCode(finding, old);

/** A defect that was fixed and came back is a new finding, and so is each copy of the same code. */
function withFreeIds(findings: Finding[], earlier: Finding[]): Finding[] {
  const taken = new Set(earlier.map(({ id }) => id));
  return findings.map((finding) => {
    let { id } = finding;
    while (taken.has(id)) id = digest(id, 8, 'hex');
    taken.add(id);
    return { ...finding, id };
  });
}

/** `findings` are worst first, so the worst get the inline comments. A file that the team ignores gets none. */
function limitInline(findings: Finding[], { settings, skips }: Plan): Finding[] {
  const eligible = findings.filter(
    ({ placement, severity, path }) =>
      placement === 'inline' && atLeast(severity, settings['min-severity']) && skips.get(path) !== IGNORED,
  );
  const inline = new Set(eligible.slice(0, settings['max-comments']));
  return findings.map((finding) => (inline.has(finding) ? finding : { ...finding, placement: 'summary' }));
}
