import { isDeepStrictEqual } from 'node:util';
import { isCarriedOver } from '../../core/coverage.ts';
import { type Finding, worstFirst } from '../../core/finding.ts';
import type { Coverage } from '../../core/forge.ts';
import type { InlineFinding } from './conversation.ts';
import { unlessGone } from './errors.ts';

/** Takes in what people and other runs did between two readings of the comments. */
export function reconcile(ours: Finding[], before: Finding[], now: Finding[]): Finding[] {
  const statusOf = ({ status, withdrawn }: Finding) => (withdrawn ? 'withdrawn' : status);
  const statusBefore = new Map(before.map((finding) => [finding.id, statusOf(finding)]));
  const changed = now.filter((finding) => statusBefore.get(finding.id) !== statusOf(finding));
  const added = changed.filter(({ id }) => !statusBefore.has(id));
  const isReplaced = (finding: Finding) =>
    changed.some(({ id }) => id === finding.id) ||
    (finding.status === 'new' && added.some((theirs) => repeats(finding, theirs, ours)));
  return [...ours.filter((finding) => !isReplaced(finding)), ...changed].sort(worstFirst);
}

/** Keeps what another run, perhaps with another model, stored meanwhile. Where both read a file, ours counts. */
export function mergeCoverage(ours: Coverage, before: Coverage, now: Coverage): Coverage {
  const entries = Object.keys({ ...ours, ...now }).flatMap((key) => {
    const isChanged = (coverage: Coverage) => !isDeepStrictEqual(coverage[key], before[key]);
    const takesOurs = isChanged(ours) && !(isChanged(now) && isCarriedOver(ours[key]));
    const list = takesOurs ? ours[key] : now[key];
    return list ? [[key, list]] : [];
  });
  return Object.fromEntries(entries);
}

/**
 * Of two runs that post the same finding at once, the later sees both among the comments that have `arrived`, and
 * deletes its own. Says whether it did.
 */
export async function deleteDuplicates(ours: Finding[], arrived: InlineFinding[]): Promise<boolean> {
  const duplicates = arrived.filter(
    ({ finding }, index) =>
      ours.some(({ id }) => id === finding.id) &&
      arrived.slice(0, index).some((older) => repeats(finding, older.finding, ours)),
  );
  for (const { thread } of duplicates) await thread.delete().catch(unlessGone);
  return duplicates.length > 0;
}

/** Two runs word a finding differently, so its code decides. Two of `ours` on the same code are two problems. */
function repeats(finding: Finding, other: Finding, ours: Finding[]): boolean {
  if (other.id === finding.id) return true;
  const sameCode = other.path === finding.path && other.fingerprint === finding.fingerprint;
  return sameCode && !ours.some(({ id }) => id === other.id);
}
