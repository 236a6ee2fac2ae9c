import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isObjectId } from '../../repo/repository.ts';
import type { Checkout } from './checkout.ts';

/** The commits that are being merged into `HEAD`. None if no merge is in progress. */
export function listMergeHeads({ gitDir, repository }: Checkout): string[] {
  const file = join(gitDir, 'MERGE_HEAD');
  // Git runs the pre-merge-commit hook before it writes that file, and names the commits in variables.
  const ids = existsSync(file)
    ? readFileSync(file, 'utf8').split('\n')
    : Object.keys(repository.git.env).map((name) => /^GITHEAD_(\w+)$/.exec(name)?.[1] ?? '');
  return ids.filter(isObjectId);
}

export interface Resolution {
  /** What git made of the merge by itself, conflict markers included. */
  automaticTree: string;
  /** The files that are the same as on one side, and so hold nothing new. */
  isFromOneSide(path: string): boolean;
}

/** What tells a person's own work in the staged `tree` from the work of the two sides. */
export async function findResolution(checkout: Checkout, head: string, tree: string): Promise<Resolution> {
  const { git } = checkout.repository;
  const parents = [head, ...listMergeHeads(checkout)];
  const differences = await Promise.all(
    parents.map(
      async (id) => new Set((await git.text(['diff-tree', '-r', '-z', '--name-only', id, tree])).split('\0')),
    ),
  );
  // This fails for more than two parents, and before git 2.38. The files are then compared with HEAD.
  const { stdout } = await git.run(['merge-tree', '--write-tree', '--allow-unrelated-histories', ...parents]);
  const [merged = ''] = stdout.toString().split('\n', 1);
  return {
    automaticTree: isObjectId(merged) ? merged : head,
    isFromOneSide: (path) => differences.some((paths) => !paths.has(path)),
  };
}
