import type { Settings } from '../config/settings.ts';
import { digest } from '../digest.ts';
import { isFromCheck } from '../findings/checks.ts';
import { atLeast, type Finding, worstFirst } from '../findings/finding.ts';
import { type Earlier, overlaps, withoutRepeats, withoutTwins } from '../findings/repeats.ts';
import type { BatchResult } from './dispatch.ts';
import type { Plan } from './plan.ts';

/** One list of this run's findings and the earlier ones: each once, with its status and its placement. */
export function settleFindings(plan: Plan, results: BatchResult[], checked: Finding[]): Finding[] {
  const verdicts = results.flatMap(({ verdict }) => verdict ?? []);
  const declared = new Set(verdicts.flatMap(({ fixed }) => fixed));
  const isFixed = (old: Earlier) =>
    isFromCheck(old)
      ? !checked.some((each) => each.title === old.title && each.path === old.path)
      : declared.has(old.id);
  const earlier = plan.earlier.map(
    (old): Earlier => (old.status === 'open' && isFixed(old) ? { ...old, status: 'fixed' } : old),
  );

  const echoesCheck = (finding: Finding) =>
    checked.some((each) => overlaps(each, finding) && each.category === finding.category);
  const found = verdicts.flatMap(({ findings }) => findings).filter((finding) => !echoesCheck(finding));
  const fresh = withoutRepeats(withoutTwins([...checked, ...found]), earlier).map((finding) =>
    withFreeId(finding, earlier),
  );

  return [...limitInline(fresh, plan.settings), ...earlier.map(({ stale, ...finding }) => finding)].sort(worstFirst);
}

/** A defect that was fixed and came back is a new finding. */
function withFreeId(finding: Finding, earlier: Finding[]): Finding {
  const taken = earlier.some(({ id }) => id === finding.id);
  return taken ? withFreeId({ ...finding, id: digest(finding.id, 8, 'hex') }, earlier) : finding;
}

/** `findings` are worst first, so the worst get the inline comments. */
function limitInline(findings: Finding[], settings: Settings): Finding[] {
  const eligible = findings.filter(
    (each) => each.placement === 'inline' && atLeast(each.severity, settings['min-severity']),
  );
  const inline = new Set(eligible.slice(0, settings['max-comments']));
  return findings.map((finding) => (inline.has(finding) ? finding : { ...finding, placement: 'summary' }));
}
