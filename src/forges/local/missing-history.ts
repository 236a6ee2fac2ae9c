import { existsSync, readFileSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { resolveCommit } from '../../repo/history.ts';
import type { BaseBranch } from './bases.ts';
import type { Checkout } from './checkout.ts';

export const UNSHALLOW_ADVICE = 'This is a shallow clone: run git fetch --unshallow.';

/** Why a branch that has all the commits may be the work itself, and not the default branch. */
export async function whyDefaultIsUnsure(checkout: Checkout, base: BaseBranch): Promise<string | undefined> {
  // Many projects have a `develop` beside their default branch, so that name proves nothing.
  if (['main', 'master', 'trunk'].some((usual) => base.name === `${base.remote}/${usual}`)) return undefined;
  const folder = await folderOfRemote(checkout, base);
  if (base.isRemoteHead && !folder) return undefined;

  const taken = `No commit was reviewed, since ${base.name} was taken for the default branch.`;
  if ((await lacksBranches(checkout)) || (!base.remote && wasFetchedAlone(checkout, base.commit))) {
    return `${taken} This clone is not complete, so that may be wrong. ${await adviseOnMissingBase(checkout)}`;
  }
  if (!folder || !(await couldBeCheckedOut(checkout, folder, base))) return undefined;
  return `${taken} In a clone of a folder, that is the branch that was checked out there. Name the base with --base.`;
}

/** Nothing if the branch is local, or its remote is a server. */
async function folderOfRemote({ repository }: Checkout, { remote }: BaseBranch): Promise<string | undefined> {
  const url = remote && (await repository.git.answer(['config', `remote.${remote}.url`]));
  const path = url?.replace(/^file:\/\//, '');
  return path && isAbsolute(path) ? path : undefined;
}

/** Whether the folder has a work tree, and another branch that may be its real default. */
async function couldBeCheckedOut({ repository }: Checkout, folder: string, base: BaseBranch): Promise<boolean> {
  if (!existsSync(join(folder.replace(/[/\\]\.git\/?$/, ''), '.git'))) return false;
  const refs = await repository.git.text(['for-each-ref', '--format=%(refname)', `refs/remotes/${base.remote}`]);
  return refs.split('\n').some((ref) => !ref.endsWith('/HEAD') && ref !== `refs/remotes/${base.name}`);
}

/** Some CI systems run `git init`, fetch the commit to test, and put it on the branch that `git init` made. */
export function wasFetchedAlone({ gitDir }: Checkout, commit: string): boolean {
  const file = join(gitDir, 'FETCH_HEAD');
  const lines = existsSync(file) ? readFileSync(file, 'utf8').split('\n') : [];
  // Git describes each as `branch 'NAME' of URL` or `'REF' of URL`, and a remote's default branch by the URL alone.
  return lines.some((line) => line.startsWith(commit) && /\t\t(?!branch '(?:main|master|trunk)').*' of /.test(line));
}

export async function adviseOnUnknownName(checkout: Checkout, name: string): Promise<string> {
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

export async function adviseOnMissingBase(checkout: Checkout): Promise<string> {
  return `Run ${await fetchCommand(checkout)} and then name the branch that you will merge into with --base.`;
}

async function fetchCommand({ shallow, repository }: Checkout): Promise<string> {
  const remotes = (await repository.git.text(['remote'])).split('\n');
  const remote = remotes.includes('origin') ? 'origin' : remotes[0];
  return `git fetch ${shallow ? '--unshallow ' : ''}${remote || 'URL'} "+refs/heads/*:refs/remotes/${remote || 'origin'}/*"`;
}
