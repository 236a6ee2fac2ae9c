import * as z from 'zod/mini';
import { ServiceError } from '../../core/errors.ts';
import { fetchCommits, findMergeBase } from '../../repo/remote.ts';
import { isObjectId, type Repository } from '../../repo/repository.ts';
import type { Launchpad } from './client.ts';
import type { Preview } from './preview.ts';
import type { Proposal } from './proposal.ts';

/** One of a proposal's branches, at the commit that the preview diff was made from. */
export interface Branch {
  url: string;
  ref: string;
  commit: string;
}

const repositorySchema = z.object({ git_https_url: z.nullish(z.string()) });

export async function locateBranch(
  launchpad: Launchpad,
  proposal: Proposal,
  preview: Preview,
  role: 'source' | 'target' | 'prerequisite',
): Promise<Branch> {
  const link = proposal[`${role}_git_repository_link`];
  const commit = preview[`${role}_revision_id`] ?? '';
  if (!link || !isObjectId(commit)) throw new ServiceError(`Launchpad names no commit of the ${role} branch.`);
  const { git_https_url: url } = await launchpad.get(repositorySchema, link);
  if (!url) throw new ServiceError(`The ${role} repository is private, so it cannot be fetched.`);
  return { url, commit, ref: (proposal[`${role}_git_path`] ?? '').replace(/^(?!refs\/)/, 'refs/heads/') };
}

/** A proposal has no ref of its own, so each branch comes from its own repository. */
export async function fetchBranch(repository: Repository, { url, ref, commit }: Branch, depth: number): Promise<void> {
  try {
    await fetchCommits(repository, { url }, [commit], depth);
  } catch (error) {
    // Some servers give only what a ref names, and the ref may have moved on from the commit.
    await fetchCommits(repository, { url }, [ref], Math.max(depth, 1000));
    if ((await repository.git.answer(['cat-file', '-e', commit])) === undefined) throw error;
  }
}

/** The tree that the source's own work starts from: without what it has from the target or the prerequisite. */
export async function findBase(repository: Repository, source: Branch, upstream: Branch[]): Promise<string> {
  for (const branch of upstream) {
    await findMergeBase(repository, [branch.commit, source.commit], async (depth) => {
      for (const each of [branch, source]) await fetchBranch(repository, each, depth);
    });
  }
  const { git } = repository;
  const commits = [source, ...upstream].map(({ commit }) => commit);
  const [first = '', second] = (await git.text(['merge-base', '--all', ...commits])).split('\n');
  if (!second || upstream.length === 1) return first;

  // The source has merged a newer target than its prerequisite has, so its work starts from both together.
  const merged = await git.answer(['merge-tree', '--write-tree', first, second]);
  if (merged) return merged;
  throw new ServiceError('The prerequisite does not merge cleanly with the target, or git is older than 2.38.');
}
