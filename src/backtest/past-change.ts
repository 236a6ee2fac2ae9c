import type { Change } from '../core/change.ts';
import type { Repository } from '../repo/repository.ts';

/** The change from one tree to another. As for a pull request, settings and guidance come from the older one. */
export async function changeBetween(
  repository: Repository,
  [from, to]: [string, string],
  text: Pick<Change, 'title' | 'description' | 'commitMessages'>,
): Promise<Change> {
  const [base, head] = [repository.snapshot(from), repository.snapshot(to)];
  return { ...text, files: await repository.compare(from, to), base, head, policy: base };
}
