import { existsSync } from 'node:fs';
import type { Change } from '../../core/change.ts';
import { UsageError } from '../../core/errors.ts';
import type { Forge } from '../../core/forge.ts';
import { describeCommits, listCommitMessages } from '../../repo/history.ts';
import { lazy } from '../../util/lazy.ts';
import { type Checkout, openCheckout } from './checkout.ts';
import { findResolution, listMergeHeads, listSquashedBase } from './merge.ts';
import { type CommitRange, rangeOfBranch, rangeOfTarget } from './revisions.ts';
import { type PinnedWork, pinStaged, pinWorkTree, warnOfSubmodules } from './uncommitted.ts';

/** With none of these: this branch and its uncommitted work, against the default branch. */
export interface LocalTarget {
  /** A commit, `A..B` or `A...B`. */
  target?: string;
  base?: string;
  staged?: boolean;
  /** A saved diff. */
  diff?: Buffer;
  /** The absolute paths of files that this run reads or writes, such as its trace. */
  ownFiles?: string[];
}

const MERGE_TEXT = {
  title: 'Resolve a merge',
  description: "The change is what a person did after git's automatic merge. The work of the two sides is not in it.",
};

export function localForge(target: LocalTarget, cwd: string, env: NodeJS.ProcessEnv): Forge {
  const opening = lazy(() => openCheckout(cwd, env));
  return {
    async fetchChange() {
      const checkout = await opening();
      if (target.diff) return (await import('./saved.ts')).savedChange(target.diff, checkout, target.ownFiles);
      if (checkout) return fetchFrom(checkout, target);
      throw new UsageError(`${cwd} is not in a git repository. Run this in one, or give -C FOLDER, --diff or a URL.`);
    },
    close: async () => (await opening().catch(() => undefined))?.repository.close(),
  };
}

async function fetchFrom(checkout: Checkout, { target, base, staged, ownFiles = [] }: LocalTarget): Promise<Change> {
  if (target) {
    const range = await rangeOfTarget(checkout, target);
    return buildChange(checkout, range, { tree: range.to });
  }
  const [range, pinned, submodules] = await Promise.all([
    rangeOfBranch(checkout, base ?? (staged ? 'HEAD' : undefined)),
    staged ? pinStaged(checkout) : pinWorkTree(checkout, ownFiles),
    staged ? [] : warnOfSubmodules(checkout),
  ]);
  // After git clone --no-checkout, every file would look deleted.
  if (range.to && !existsSync(checkout.index.own)) {
    throw new UsageError('No files are checked out. Run git checkout, or name a range such as origin/main...HEAD.');
  }
  if (staged && !base) {
    const incoming = [...listMergeHeads(checkout), ...(await listSquashedBase(checkout))];
    if (incoming.length > 0) return buildResolution(checkout, range.from, incoming, pinned);
  }
  return buildChange(checkout, { ...range, warnings: [...range.warnings, ...submodules] }, pinned);
}

async function buildResolution(
  checkout: Checkout,
  head: string,
  incoming: string[],
  pinned: PinnedWork,
): Promise<Change> {
  const { git } = checkout.repository;
  const { automaticTree = head, isFromOneSide } = await findResolution(git, [head, ...incoming], pinned.tree);
  const warnings = ['A merge is in progress, so only its resolution was reviewed. For all of it, add --base HEAD.'];
  const change = await buildChange(checkout, { from: automaticTree, warnings }, pinned);
  return { ...change, ...MERGE_TEXT, files: change.files.filter(({ path }) => !isFromOneSide(path)) };
}

async function buildChange({ repository }: Checkout, range: CommitRange, pinned: PinnedWork): Promise<Change> {
  const { from, to, warnings, errorIfEmpty } = range;
  const { tree, leftOut = [] } = pinned;
  const head = repository.snapshot(tree);
  const [compared, messages] = await Promise.all([
    repository.compare(from, tree),
    to && to !== from ? listCommitMessages(repository.git, from, to) : [],
    head.paths(),
  ]);
  const files = [...compared.filter((file) => !leftOut.some(({ path }) => path === file.path)), ...leftOut];
  if (files.length === 0 && errorIfEmpty) throw new UsageError(errorIfEmpty);
  return {
    ...describeCommits(messages),
    files,
    head,
    base: repository.snapshot(from),
    policy: head,
    revision: tree === to ? tree : undefined,
    warnings,
  };
}
