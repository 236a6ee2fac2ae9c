import type { Git } from '../../repo/git.ts';

/** A branch that the work may have started from. */
export interface BaseBranch {
  /** As a person writes it: `main` or `origin/main`. */
  name: string;
  commit: string;
  /** Absent for a local branch. */
  remote?: string;
  /** The remote named it as its default branch, so its name was not guessed. */
  isRemoteHead?: boolean;
  /** The name of the branch that a local one tracks. */
  upstream?: string;
}

interface DefaultBranches {
  /** The default branch of each remote, `origin` first. */
  remotes: BaseBranch[];
  local?: BaseBranch;
  /** Where there is one, most work starts from it, even if it is not the default. */
  develop?: BaseBranch;
}

const USUAL_NAMES = ['main', 'master', 'trunk', 'develop'];
const USUAL_REMOTES = ['origin', 'upstream'];

/** The default branches that `heads` may have started from, and the nearest of them. */
export async function findDefaultBranch(git: Git, heads: string[]) {
  const { remotes, local, develop } = await listDefaultBranches(git);
  const hasUsual = remotes.some(isOnUsualRemote);
  // The remote that the local default branch tracks takes the place of `origin`.
  const isTrusted = (branch: BaseBranch) => (hasUsual ? isOnUsualRemote(branch) : branch.name === local?.upstream);
  const usable = await Promise.all(remotes.map((each) => isTrusted(each) || mayBeBase(git, each, heads, hasUsual)));
  const candidates = remotes.filter((_, index) => usable[index]);
  // The local branch comes last, since it may be out of date or hold the work itself.
  const nearest = (await findNearest(git, candidates, heads)) ?? local ?? (await findInitialBranch(git));
  return { nearest, candidates, develop };
}

/** The local branch that the user's git starts a repository with. */
async function findInitialBranch(git: Git): Promise<BaseBranch | undefined> {
  const name = await git.answer(['config', 'init.defaultBranch']);
  return name ? (await listBranches(git, [`refs/heads/${name}`])).get(`refs/heads/${name}`) : undefined;
}

async function listDefaultBranches(git: Git): Promise<DefaultBranches> {
  const names = ['HEAD', ...USUAL_NAMES];
  const branches = await listBranches(git, [
    ...names.map((name) => `refs/remotes/*/${name}`),
    ...USUAL_NAMES.map((name) => `refs/heads/${name}`),
  ]);
  const first = (folder: string) => names.map((name) => branches.get(`refs/${folder}/${name}`)).find(Boolean);
  const remotes = new Set([...USUAL_REMOTES, ...[...branches.values()].flatMap(({ remote }) => remote ?? [])]);
  return {
    remotes: [...remotes].flatMap((remote) => first(`remotes/${remote}`) ?? []),
    local: first('heads'),
    develop: branches.get('refs/remotes/origin/develop') ?? branches.get('refs/heads/develop'),
  };
}

const isOnUsualRemote = ({ remote = '' }: BaseBranch): boolean => USUAL_REMOTES.includes(remote);

/** Another remote may be an unrelated project, a place to deploy to, or the fork whose work is to be reviewed. */
async function mayBeBase(git: Git, { name, commit }: BaseBranch, heads: string[], hasUsual: boolean): Promise<boolean> {
  const [mergeBase, lastUpdate] = await Promise.all([
    git.answer(['merge-base', commit, ...heads]),
    git.answer(['log', '--walk-reflogs', '-1', '--format=%gs', `refs/remotes/${name}`, '--']),
  ]);
  if (!mergeBase || lastUpdate?.includes('update by push')) return false;
  return !hasUsual || mergeBase !== heads[0];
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
  const format = '--format=%(refname) %(objectname) %(symref) %(upstream:lstrip=2)';
  const listing = await git.text(['for-each-ref', format, ...patterns]);
  const branches = new Map<string, BaseBranch>();
  for (const line of listing.split('\n').filter(Boolean)) {
    const [ref = '', commit = '', target, upstream] = line.split(' ');
    const name = (target || ref).replace(/^refs\/\w+\//, '');
    const remote = /^refs\/remotes\/([^/]+)/.exec(ref)?.[1];
    branches.set(ref, { name, commit, remote, isRemoteHead: Boolean(target), upstream });
  }
  return branches;
}
