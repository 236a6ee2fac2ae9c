import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { resolveCommit } from '../../repo/history.ts';
import { type BaseBranch, isFolderRemote, isSurelyDefault } from './bases.ts';
import type { Checkout } from './checkout.ts';

export const UNSHALLOW = 'This is a shallow clone: run git fetch --unshallow.';

/** Why a branch that has all the commits may be the work itself, and not the default branch. */
export async function doubtOfDefault(checkout: Checkout, base: BaseBranch): Promise<string | undefined> {
  if (isSurelyDefault(base)) return undefined;
  const taken = `No commit was reviewed, since ${base.name} was taken for the default branch.`;
  if (await lacksBranches(checkout)) {
    return `${taken} This clone is not complete, so that may be wrong. ${await howToFetchBase(checkout)}`;
  }
  if (!base.remote || !(await isFolderRemote(checkout.repository.git, base.remote))) return undefined;
  return `${taken} A clone of a folder gives that role to whatever was checked out there. Name the base with --base.`;
}

export async function howToFind(checkout: Checkout, name: string): Promise<string> {
  const { git } = checkout.repository;
  if (existsSync(resolve(git.cwd, name)))
    return 'For a saved diff use --diff FILE, and for another repository -C FOLDER.';
  if (await resolveCommit(git, `origin/${name}`)) return `Did you mean origin/${name}?`;
  if (await lacksBranches(checkout)) return `Check its spelling, or run: ${await fetchCommand(checkout)}`;
  return 'Check its spelling, or fetch it.';
}

/** Whether the clone was made with `--depth` or `--single-branch`, as most CI systems make it. */
export async function lacksBranches({ shallow, repository }: Checkout): Promise<boolean> {
  if (shallow) return true;
  const refspecs = await repository.git.answer(['config', '--get-regexp', '^remote\\..*\\.fetch$']);
  return refspecs !== undefined && !refspecs.includes('*');
}

export async function howToFetchBase(checkout: Checkout): Promise<string> {
  return `Run ${await fetchCommand(checkout)} and then name the branch that you will merge into with --base.`;
}

async function fetchCommand({ shallow, repository }: Checkout): Promise<string> {
  const remotes = (await repository.git.text(['remote'])).split('\n');
  const remote = remotes.includes('origin') ? 'origin' : remotes[0] || 'origin';
  return `git fetch ${shallow ? '--unshallow ' : ''}${remote} "+refs/heads/*:refs/remotes/${remote}/*"`;
}
