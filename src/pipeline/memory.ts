import type { DeclinedFinding, Discussion } from '../core/forge.ts';
import type { Secrets } from '../safety/secrets.ts';
import type { Plan } from './plan.ts';

/** What the team declined on these files in other changes, masked. It is only a hint, so a review goes on without it. */
export async function recallDeclined(
  discussion: Discussion | undefined,
  { settings, batches }: Plan,
  { mask }: Secrets,
): Promise<DeclinedFinding[]> {
  if (!settings.memory || batches.length === 0) return [];
  const paths = new Set(batches.flatMap(({ files }) => files.flatMap(({ path, oldPath }) => [path, oldPath])));
  const declined = (await discussion?.recallDeclined?.([...paths]).catch(() => [])) ?? [];
  return declined.map((each) => ({
    ...each,
    title: mask(each.title),
    body: mask(each.body),
    reason: mask(each.reason),
  }));
}
