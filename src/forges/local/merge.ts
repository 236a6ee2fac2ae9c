import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Git } from '../../repo/git.ts';
import { isAncestor } from '../../repo/history.ts';
import { isObjectId } from '../../repo/repository.ts';
import { findDefaultBranch } from './bases.ts';
import type { Checkout } from './checkout.ts';

const ANY_IDENTITY = {
  GIT_AUTHOR_NAME: 'secondlook',
  GIT_AUTHOR_EMAIL: '',
  GIT_COMMITTER_NAME: 'secondlook',
  GIT_COMMITTER_EMAIL: '',
};

/** The commits that are being merged into `HEAD`. None if no merge is in progress. */
export function listMergeHeads({ gitDir, repository }: Checkout): string[] {
  const file = join(gitDir, 'MERGE_HEAD');
  // Git runs the pre-merge-commit hook before it writes that file, and names the commits in variables.
  const ids = existsSync(file)
    ? readFileSync(file, 'utf8').split('\n')
    : Object.keys(repository.git.env).map((name) => /^GITHEAD_(\w+)$/.exec(name)?.[1] ?? '');
  return ids.filter(isObjectId);
}

/** The commit that `git merge --squash` brings in, if the default branch has it. Other squashed work is still new. */
export async function listSquashedBase({ gitDir, repository: { git } }: Checkout): Promise<string[]> {
  const file = join(gitDir, 'SQUASH_MSG');
  const tip = existsSync(file) && /^commit (\w+)/m.exec(readFileSync(file, 'utf8'))?.[1];
  const base = tip && (await findDefaultBranch(git, [tip])).nearest;
  return base && (await isAncestor(git, tip, base.commit)) ? [tip] : [];
}

export interface Resolution {
  /** What git made of the merge by itself, conflict markers included. Git before 2.38 cannot tell. */
  automaticTree?: string;
  /** The files that are the same as on one side, and so hold nothing new. */
  isFromOneSide(path: string): boolean;
}

/** Separates a person's own work in the staged `tree` from the work of the `parents`. */
export async function findResolution(git: Git, parents: string[], tree: string): Promise<Resolution> {
  const differences = await Promise.all(
    parents.map(
      async (id) => new Set((await git.text(['diff-tree', '-r', '-z', '--name-only', id, tree])).split('\0')),
    ),
  );
  return {
    automaticTree: await mergeAgain(git, parents),
    isFromOneSide: (path) => differences.some((paths) => !paths.has(path)),
  };
}

async function mergeAgain(git: Git, [first = '', second = '', ...rest]: string[]): Promise<string | undefined> {
  const { stdout } = await git.run(['merge-tree', '--write-tree', '--allow-unrelated-histories', first, second]);
  const [tree = ''] = stdout.toString().split('\n', 1);
  if (!isObjectId(tree)) return undefined;
  if (rest.length === 0) return tree;

  // Git merges two commits at a time. The commit between the steps goes to the scratch folder.
  const commitTree = ['commit-tree', '--no-gpg-sign', '-m', 'Merge', '-p', first, '-p', second, tree];
  return mergeAgain(git, [await git.text(commitTree, { env: ANY_IDENTITY }), ...rest]);
}
