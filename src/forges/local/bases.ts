import type { Git } from '../../repo/git.ts';

/** A branch that the work may have started from. */
export interface BaseBranch {
  /** As a person writes it: `main` or `origin/main`. */
  name: string;
  commit: string;
  /** Absent for a local branch. */
  remote?: string;
}

const USUAL_NAMES = ['main', 'master', 'trunk', 'develop'];
const USUAL_REMOTES = ['origin', 'upstream'];

export const hasUsualName = ({ name, remote }: BaseBranch): boolean =>
  USUAL_NAMES.some((usual) => name === `${remote}/${usual}`);

/**
 * The default branch of each remote, `origin` first. Only if no remote has one, the local default branch, which may be
 * out of date or hold the work itself.
 */
export async function listDefaultBranches(git: Git): Promise<BaseBranch[]> {
  const names = ['HEAD', ...USUAL_NAMES];
  const branches = await listBranches(git, [
    ...names.map((name) => `refs/remotes/*/${name}`),
    ...USUAL_NAMES.map((name) => `refs/heads/${name}`),
  ]);
  const first = (refs: string[]) => refs.flatMap((ref) => branches.get(ref) ?? []).slice(0, 1);
  const remotes = new Set([...USUAL_REMOTES, ...[...branches.values()].flatMap(({ remote }) => remote ?? [])]);
  const defaults = [...remotes].flatMap((remote) => first(names.map((name) => `refs/remotes/${remote}/${name}`)));

  const bases: BaseBranch[] = [];
  for (const branch of defaults) if (!(await isPushTarget(git, branch))) bases.push(branch);
  return bases.length > 0 ? bases : first(USUAL_NAMES.map((name) => `refs/heads/${name}`));
}

/** The remotes' copies of the branch that `name` stands for. None if it is not a branch. */
export async function listRemoteCopies(git: Git, name: string): Promise<BaseBranch[]> {
  const ref = await branchRef(git, name);
  if (!ref) return [];
  const tracked = await git.text(['for-each-ref', '--format=%(upstream)', ref]);
  const sameName = ref.replace(/^refs\/(?:heads|remotes\/[^/]+)\//, 'refs/remotes/*/');
  return [...(await listBranches(git, [sameName, tracked].filter(Boolean))).values()];
}

/** The full name of a branch. Nothing for a tag, a commit or `HEAD`. */
export async function branchRef(git: Git, name: string): Promise<string | undefined> {
  if (name === 'HEAD' || name === '@') return undefined;
  const ref = await git.answer(['rev-parse', '--verify', '--quiet', '--symbolic-full-name', '--end-of-options', name]);
  return ref && /^refs\/(?:heads|remotes)\//.test(ref) ? ref : undefined;
}

/** The branch that lacks the fewest commits of `heads`; among equals, the first. */
export async function findNearest(git: Git, branches: BaseBranch[], heads: string[]): Promise<BaseBranch | undefined> {
  if (branches.length < 2) return branches[0];
  const counts = await Promise.all(branches.map(({ commit }) => countCommits(git, commit, heads)));
  return branches[counts.indexOf(Math.min(...counts))];
}

/** How many commits `heads` have that `base` lacks. */
export async function countCommits(git: Git, base: string, heads: string[]): Promise<number> {
  return Number(await git.text(['rev-list', '--count', ...heads, `^${base}`, '--']));
}

async function listBranches(git: Git, patterns: string[]): Promise<Map<string, BaseBranch>> {
  const listing = await git.text(['for-each-ref', '--format=%(refname) %(objectname) %(symref)', ...patterns]);
  const branches = new Map<string, BaseBranch>();
  for (const line of listing.split('\n').filter(Boolean)) {
    const [ref = '', commit = '', target] = line.split(' ');
    const name = (target || ref).replace(/^refs\/\w+\//, '');
    branches.set(ref, { name, commit, remote: /^refs\/remotes\/([^/]+)/.exec(ref)?.[1] });
  }
  return branches;
}

/** Some remotes only receive work, to deploy it or keep a copy. What was pushed there has not been merged. */
async function isPushTarget(git: Git, { name, remote = '' }: BaseBranch): Promise<boolean> {
  if (USUAL_REMOTES.includes(remote)) return false;
  const lastUpdate = await git.answer(['log', '--walk-reflogs', '-1', '--format=%gs', `refs/remotes/${name}`, '--']);
  return lastUpdate?.includes('update by push') ?? false;
}
