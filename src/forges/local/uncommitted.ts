import { accessSync, constants, copyFileSync, existsSync, lstatSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import type { FileDiff } from '../../core/diff.ts';
import { UsageError } from '../../core/errors.ts';
import { LIMITS, tooLarge } from '../../core/limits.ts';
import { errorLine } from '../../repo/git.ts';
import type { Checkout } from './checkout.ts';

/** Work that is in no commit, pinned as a git tree so that edits made during the review change nothing. */
export interface PinnedWork {
  tree: string;
  /** Changed files that the tree does not hold. */
  leftOut?: FileDiff[];
}

/** A line of `git status --porcelain=v2` for a submodule with modified or untracked files. */
const DIRTY_SUBMODULE = /(?:^|\0)1 .. S.(?:M.|.U)(?: \w+){5} ([^\0]+)/g;

export async function pinStaged(checkout: Checkout): Promise<PinnedWork> {
  copyIndex(checkout);
  return { tree: await writeTree(checkout) };
}

/** Tracked files, and untracked ones that are not ignored. `own` are this run's files, which are not part of the work. */
export async function pinWorkTree(checkout: Checkout, own: string[]): Promise<PinnedWork> {
  const { git } = checkout.repository;
  const root = copyIndex(checkout);
  const listing = await git.text(['ls-files', '-z', '-t', '--modified', '--deleted', '--others', '--exclude-standard']);
  const dirty = new Map(listing.split('\0').flatMap((entry) => (entry ? [[entry.slice(2), entry[0] === '?']] : [])));
  if (dirty.size > LIMITS.changedFiles) throw tooLarge('changedFiles');

  const leftOut = [...dirty].flatMap(([name, untracked]): FileDiff[] => {
    const [path, content] = [name.replace(/\/$/, ''), whyLeftOut(join(root, name))];
    return content ? [{ path, oldPath: path, status: untracked ? 'added' : 'modified', content, hunks: [] }] : [];
  });
  const ours = [...dirty.keys()].filter((path) => dirty.get(path) && own.includes(join(root, path)));
  const excluded = [...leftOut.map(({ path }) => path), ...ours].map((path) => `:(exclude,literal)${path}`);
  if (dirty.size > excluded.length) {
    const input = ['.', ...excluded].join('\0');
    const add = ['add', '--all', '--pathspec-from-file=-', '--pathspec-file-nul'];
    const result = await git.run(add, { input });
    // A sparse checkout refuses files outside its folders. Git before 2.34 lacks the option that allows them.
    if (result.stderr.includes('sparse-checkout')) await git.text([...add, '--sparse'], { input });
    else if (result.code !== 0) throw new UsageError(`git cannot read the work tree: ${errorLine(result)}`);
  }
  return { tree: await writeTree(checkout), leftOut };
}

/** Uncommitted work inside a submodule does not show in this repository's diff. */
export async function warnOfSubmodules(checkout: Checkout): Promise<string[]> {
  if (!checkout.root || !existsSync(join(checkout.root, '.gitmodules'))) return [];
  return [...(await readStatus(checkout, '--ignore-submodules=none')).matchAll(DIRTY_SUBMODULE)].map(
    ([, path]) => `The submodule ${path} has uncommitted work, which was not reviewed. Review it with -C ${path}.`,
  );
}

/** Whether a person has changed tracked files. An untracked file may be a log, and in CI the build makes the edits. */
export async function isBeingEdited(checkout: Checkout): Promise<boolean> {
  const { CI, TF_BUILD, JENKINS_URL } = checkout.repository.git.env;
  return !(CI || TF_BUILD || JENKINS_URL) && /(?:^|\0)[1u] /.test(await readStatus(checkout, '--untracked-files=no'));
}

async function readStatus({ repository, index }: Checkout, option: string): Promise<string> {
  const status = ['status', '--porcelain=v2', '-z', '--no-renames', option];
  return (await repository.git.run(status, { env: { GIT_INDEX_FILE: index.own } })).stdout.toString();
}

/** What would make git fail, or spend minutes on a file that nobody will read. */
function whyLeftOut(file: string): FileDiff['content'] | undefined {
  // Git lists a repository inside this one as a folder.
  if (/[/\\]$/.test(file)) return 'submodule';
  try {
    const stats = lstatSync(file);
    if (!stats.isFile()) return undefined;
    accessSync(file, constants.R_OK);
    return stats.size > LIMITS.fileBytes ? 'oversized' : undefined;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EACCES' ? 'unreadable' : undefined;
  }
}

function copyIndex({ root, index }: Checkout): string {
  if (!root) throw new UsageError('This repository has no work tree. Name a commit or a range, such as main...topic.');
  const stats = statSync(index.own, { throwIfNoEntry: false });
  if (!stats) return root;
  copyFileSync(index.own, index.copy);
  // Git trusts the timestamp of a file only if the index is newer, so a fresh copy would hide a recent edit.
  utimesSync(index.copy, stats.atime, Math.floor(stats.mtimeMs / 1000));
  return root;
}

async function writeTree({ repository }: Checkout): Promise<string> {
  const result = await repository.git.run(['write-tree', '--missing-ok']);
  if (result.code === 0) return result.stdout.toString().trim();
  if (!result.stderr.includes('unmerged')) throw new UsageError(`git cannot read the index: ${errorLine(result)}`);
  throw new UsageError('The index has unresolved conflicts. Resolve them and git add the files.');
}
