import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../../core/errors.ts';
import type { Git } from '../../repo/git.ts';

/** Object ids. `from` is the empty tree where nothing came before. */
export interface Span {
  from: string;
  /** Absent before the first commit. */
  to?: string;
  warning?: string;
}

const USUAL_NAMES = ['main', 'master', 'trunk', 'develop'];
/** Likeliest first. A remote's copy goes before the local one, which may be stale or hold the work itself. */
const DEFAULT_BRANCHES = [
  'refs/remotes/origin/HEAD',
  ...USUAL_NAMES.map((name) => `refs/remotes/origin/${name}`),
  'refs/remotes/upstream/HEAD',
  ...USUAL_NAMES.map((name) => `refs/heads/${name}`),
];
const DEEPEN = 'In a shallow clone, run git fetch --unshallow.';

/** `A..B`, `A...B` or one commit, as git diff and git show read them. */
export async function spanOf(git: Git, target: string): Promise<Span & { to: string }> {
  const [, left, dots, right] = /^(.*?)(\.{2,3})(.*)$/.exec(target) ?? [];
  if (!dots) {
    const to = await commitOf(git, target);
    return { from: await parentOf(git, to), to };
  }
  const [start, to] = await Promise.all([commitOf(git, left || 'HEAD'), commitOf(git, right || 'HEAD')]);
  return { from: dots === '..' ? start : await mergeBase(git, start, to, left || 'HEAD'), to };
}

/** From where this branch left `base` or, with none, the default branch. */
export async function spanOfBranch(git: Git, base?: string): Promise<Span> {
  const given = base === 'HEAD' ? undefined : base;
  const [to, other] = await Promise.all([
    git.answer(['rev-parse', '--verify', '--quiet', 'HEAD^{commit}']),
    given ? commitOf(git, given) : !base && defaultBranch(git),
  ]);
  if (!to) return { from: await emptyTree(git) };
  if (other) return { from: other === to ? to : await mergeBase(git, other, to, base ?? 'the default branch'), to };
  const warning = 'No default branch was found, so only uncommitted work was reviewed. Name one with --base.';
  return { from: to, to, warning: base ? undefined : warning };
}

/** The messages of the span's commits, oldest first. */
export async function messagesIn(git: Git, { from, to }: Span): Promise<string[]> {
  if (!to || from === to) return [];
  const log = await git.answer(['rev-list', '--reverse', '--max-count=20', '--format=%x00%B%x00', to, `^${from}`]);
  return [...(log ?? '').matchAll(/\0([^\0]*)\0/g)].map(([, message = '']) => message.trim());
}

async function commitOf(git: Git, name: string): Promise<string> {
  const id = await git.answer(['rev-parse', '--verify', '--quiet', '--end-of-options', `${name}^{commit}`]);
  if (id && !id.startsWith('^')) return id;
  const fix = existsSync(resolve(git.cwd, name))
    ? 'For a saved diff use --diff FILE, and for another repository -C FOLDER.'
    : 'Check its spelling, or fetch it.';
  throw new UsageError(`"${name}" is not a commit, branch or tag of this repository. ${fix}`);
}

/** Read from the commit itself: to git, the oldest commit of a shallow clone looks like a first one. */
async function parentOf(git: Git, commit: string): Promise<string> {
  const parent = /^tree \w+\nparent (\w+)/.exec(await git.text(['cat-file', 'commit', commit]))?.[1];
  if (!parent) return emptyTree(git);
  if ((await git.answer(['cat-file', '-e', parent])) !== undefined) return parent;
  throw new UsageError(`The parent of ${commit.slice(0, 7)} is not in this repository. ${DEEPEN}`);
}

async function mergeBase(git: Git, other: string, head: string, name: string): Promise<string> {
  const base = await git.answer(['merge-base', other, head]);
  if (base) return base;
  throw new UsageError(`No common ancestor with ${name} was found. ${DEEPEN} Otherwise, compare with A..B.`);
}

async function defaultBranch(git: Git): Promise<string | undefined> {
  const refs = await git.text(['for-each-ref', '--format=%(refname) %(objectname)', ...DEFAULT_BRANCHES]);
  const ids = new Map(refs.split('\n').map((line) => line.split(' ') as [string, string]));
  return DEFAULT_BRANCHES.map((name) => ids.get(name)).find(Boolean);
}

const emptyTree = (git: Git): Promise<string> => git.text(['hash-object', '-t', 'tree', '--stdin']);
