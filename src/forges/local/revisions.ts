import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../core/errors.ts';
import type { Git } from '../../repo/git.ts';
import { emptyTree, findParent, isMergeBaseCertain, resolveCommit } from '../../repo/history.ts';
import { plural } from '../../util/plural.ts';
import { type BaseBranch, branchRef, countCommits, findDefaultBranch, findNearest, listRemoteCopies } from './bases.ts';
import type { Checkout } from './checkout.ts';
import { listMergeHeads } from './merge.ts';
import {
  adviseOnMissingBase,
  adviseOnUnknownName,
  lacksBranches,
  UNSHALLOW_ADVICE,
  wasFetchedAlone,
  whyDefaultIsUnsure,
} from './missing-history.ts';
import { isBeingEdited } from './uncommitted.ts';

/** The commits of a change, as object ids. `from` is the empty tree where nothing came before. */
export interface CommitRange {
  from: string;
  /** Absent before the first commit. */
  to?: string;
  warnings: string[];
  /** Present where the base is in doubt, so that an empty change proves nothing. It says what to run. */
  errorIfEmpty?: string;
}

/** `A..B` or `A...B` as git diff reads them, or one commit against its first parent. */
export async function rangeOfTarget(checkout: Checkout, target: string): Promise<CommitRange & { to: string }> {
  const [, left, dots, right] = /^(.*?)(\.{2,3})(.*)$/.exec(target) ?? [];
  if (!dots) return rangeOfCommit(checkout, target);

  const [baseName, headName] = [left || 'HEAD', right || 'HEAD'];
  const [commit, to] = await Promise.all([requireCommit(checkout, baseName), requireCommit(checkout, headName)]);
  if (dots === '..') {
    const mergeBase = await checkout.repository.git.answer(['merge-base', commit, to]);
    const warning = `${baseName} has commits that ${headName} lacks, and two dots show them as undone. To leave them out, review ${baseName}...${headName}.`;
    return { from: commit, to, warnings: mergeBase && mergeBase !== commit && mergeBase !== to ? [warning] : [] };
  }

  const { from, warnings } = await rangeSinceNamed(checkout, { name: baseName, commit }, [to]);
  if (from === to && commit !== to) {
    warnings.push(`${baseName} already has every commit of ${headName}. Did you mean ${headName}...${baseName}?`);
  }
  return { from, to, warnings };
}

/** From where the current branch left `base` or, with none, the nearest default branch. */
export async function rangeOfBranch(checkout: Checkout, base?: string): Promise<CommitRange> {
  const { git } = checkout.repository;
  const [to, named] = await Promise.all([
    resolveCommit(git, 'HEAD'),
    base && base !== 'HEAD' ? requireCommit(checkout, base) : undefined,
  ]);
  if (!to) return { from: await emptyTree(git), warnings: [] };
  if (base === 'HEAD') return { from: to, to, warnings: [] };

  // During a merge, the work tree already holds the other side's commits.
  const heads = [to, ...listMergeHeads(checkout)];
  const range =
    base && named
      ? await rangeSinceNamed(checkout, { name: base, commit: named }, heads)
      : await rangeSinceDefault(checkout, heads);
  if (['rebase-merge', 'rebase-apply/rebasing'].some((name) => existsSync(join(checkout.gitDir, name)))) {
    range.warnings.push('A rebase is in progress. The commits that it has not applied yet were not reviewed.');
  }
  return { ...range, to };
}

async function rangeOfCommit(checkout: Checkout, name: string): Promise<CommitRange & { to: string }> {
  const { git } = checkout.repository;
  const to = await requireCommit(checkout, name);
  const [from, ref] = await Promise.all([findParent(git, to), branchRef(git, name)]);
  if (!from) throw new UsageError(`The parent of ${to.slice(0, 7)} has not been fetched. ${UNSHALLOW_ADVICE}`);
  if (!ref) return { from, to, warnings: [] };

  const { nearest: base } = await findDefaultBranch(git, [to]);
  if (base && (await countCommits(git, base.commit, [to])) < 2) return { from, to, warnings: [] };
  const warning = `Only the last commit of ${name} was reviewed. For the whole branch, review ${base?.name ?? 'BASE'}...${name}.`;
  return { from, to, warnings: [warning] };
}

async function rangeSinceNamed(checkout: Checkout, base: BaseBranch, heads: string[]): Promise<CommitRange> {
  const { git } = checkout.repository;
  const [range, copies] = await Promise.all([rangeSince(checkout, base, heads), listRemoteCopies(git, base.name)]);
  const others = copies.filter(({ commit }) => commit !== base.commit);
  const nearest = await findNearest(git, [base, ...others], heads);
  if (nearest && nearest !== base) {
    range.warnings.push(
      `${base.name} is behind ${nearest.name}, so the review includes commits that are already there. To leave them out, compare with ${nearest.name}.`,
    );
  }
  return range;
}

async function rangeSinceDefault(checkout: Checkout, heads: string[]): Promise<CommitRange> {
  const { git } = checkout.repository;
  const { nearest: base, candidates, develop } = await findDefaultBranch(git, heads);
  if (!base) return rangeWithoutBase(checkout, heads[0] ?? '');

  const range = await rangeSince(checkout, base, heads);
  if (range.from !== heads[0]) {
    return { ...range, warnings: [...range.warnings, ...(await warnOfDevelop(git, base, develop, heads))] };
  }

  const upstream = candidates.find((branch) => branch.remote === 'upstream' && branch !== base);
  const ahead = upstream ? await countCommits(git, upstream.commit, heads) : 0;
  if (upstream && ahead > 0) {
    range.warnings.push(
      `The review leaves out ${plural(ahead, 'commit')} that ${base.name} has and ${upstream.name} lacks. For those too, give --base ${upstream.name}.`,
    );
  }
  const doubt = await whyDefaultIsUnsure(checkout, base);
  return doubt ? { ...range, warnings: [...range.warnings, doubt], errorIfEmpty: doubt } : range;
}

/** `develop` is not taken for the base, because it may also have received a part of this branch's own work. */
async function warnOfDevelop(git: Git, base: BaseBranch, develop: BaseBranch | undefined, heads: string[]) {
  if (!develop || develop.commit === base.commit || heads.includes(develop.commit)) return [];
  if ((await findNearest(git, [base, develop], heads)) === base) return [];
  return [
    `The review includes commits that ${develop.name} already has. If you will merge into it, give --base ${develop.name}.`,
  ];
}

async function rangeWithoutBase(checkout: Checkout, head: string): Promise<CommitRange> {
  const { git } = checkout.repository;
  const branches = await git.text(['for-each-ref', '--format=%(refname)', 'refs/heads', 'refs/remotes']);
  if (!branches.includes('refs/heads/') || (await lacksBranches(checkout))) {
    const cause = "This clone lacks the default branch, so it is not known which commits are this branch's own.";
    const problem = `${cause} ${await adviseOnMissingBase(checkout)}`;
    if (await isBeingEdited(checkout)) {
      return { from: head, warnings: [`Only uncommitted work was reviewed. ${problem}`], errorIfEmpty: problem };
    }
    throw new UsageError(`${problem} For uncommitted work alone, give --base HEAD.`);
  }
  const warning = 'No default branch was found, so only uncommitted work was reviewed.';
  // The only branch of a repository with no remote has no base that could be missing.
  if (!branches.includes('\n') && !wasFetchedAlone(checkout, head) && !(await git.text(['remote']))) {
    return { from: head, warnings: [`${warning} For the last commit, review HEAD. For more, give --base COMMIT.`] };
  }
  return {
    from: head,
    warnings: [`${warning} Name one with --base.`],
    errorIfEmpty:
      'No default branch was found, and there is no uncommitted work. Give --base BRANCH, after git fetch if it is missing, or a commit.',
  };
}

/** From the merge base of `base` and `heads`. */
async function rangeSince(checkout: Checkout, base: BaseBranch, heads: string[]): Promise<CommitRange> {
  const { git } = checkout.repository;
  const from = heads.includes(base.commit) ? base.commit : await git.answer(['merge-base', base.commit, ...heads]);
  if (!from) {
    const fix = checkout.shallow ? UNSHALLOW_ADVICE : 'Name another base, or compare two commits with A..B.';
    throw new UsageError(`No common ancestor with ${base.name} was found. ${fix}`);
  }
  if (!checkout.shallow || (await isMergeBaseCertain(git, from, [base.commit, ...heads])))
    return { from, warnings: [] };
  const doubt = `The branch may have left ${base.name} later than the history here shows, so the review may include other work. ${UNSHALLOW_ADVICE}`;
  return { from, warnings: [doubt], errorIfEmpty: doubt };
}

async function requireCommit(checkout: Checkout, name: string): Promise<string> {
  const { git } = checkout.repository;
  const id = await resolveCommit(git, name);
  if (id) return id;
  throw new UsageError(
    `"${name}" is not a commit, branch or tag of this repository. ${await adviseOnUnknownName(checkout, name)}`,
  );
}
