import type { Change } from '../core/change.ts';
import type { Git } from './git.ts';

const MOST_MESSAGES = 20;

/** The messages of the newest commits that `to` has and `from` lacks, oldest first. Merges are left out. */
export async function listCommitMessages(git: Git, from: string, to: string): Promise<string[]> {
  const options = ['--reverse', '--no-merges', `--max-count=${MOST_MESSAGES}`, '--encoding=UTF-8'];
  const log = await git.answer(['rev-list', ...options, '--format=%x00%B%x00', to, `^${from}`, '--']);
  return [...(log ?? '').matchAll(/\0([^\0]*)\0/g)].map(([, message = '']) => message.trim());
}

/** The text of a change that has only its commits to describe it. The first subject is the title. */
export function describeCommits(messages: string[]): Pick<Change, 'title' | 'description' | 'commitMessages'> {
  const [title = '', ...body] = messages[0]?.split('\n') ?? [];
  if (messages.length > 1) return { title, description: '', commitMessages: messages };
  return { title, description: body.join('\n').trim() };
}

/** The id of the commit that a name stands for. */
export async function resolveCommit(git: Git, name: string): Promise<string | undefined> {
  const id = await git.answer(['rev-parse', '--verify', '--quiet', '--end-of-options', `${name}^{commit}`]);
  return id?.startsWith('^') ? undefined : id;
}

/** What a commit is compared with: its first parent, or the empty tree. Nothing if a shallow clone lacks the parent. */
export async function findParent(git: Git, commit: string): Promise<string | undefined> {
  const parent = await recordedParent(git, commit);
  return parent ? resolveCommit(git, parent) : emptyTree(git);
}

export const emptyTree = (git: Git): Promise<string> => git.text(['hash-object', '-t', 'tree', '--stdin']);

export async function isAncestor(git: Git, ancestor: string, commit: string): Promise<boolean> {
  return (await git.answer(['merge-base', '--is-ancestor', ancestor, commit])) !== undefined;
}

/**
 * Whether more history could not change the merge base of `tips`. In a shallow clone git may find an old common
 * ancestor through a short path, while a newer one lies behind a commit whose parents were not fetched.
 */
export async function isMergeBaseCertain(git: Git, base: string, tips: string[]): Promise<boolean> {
  if (tips.includes(base)) return true;
  const oldest = await git.text(['rev-list', '--max-parents=0', ...tips, `^${base}`, '--']);
  for (const commit of oldest.split('\n').filter(Boolean)) {
    if (await recordedParent(git, commit)) return false;
  }
  return true;
}

/** Read from the commit itself: to git, the oldest commit of a shallow clone looks like a first commit. */
async function recordedParent(git: Git, commit: string): Promise<string | undefined> {
  return /^tree \w+\nparent (\w+)/.exec(await git.text(['cat-file', 'commit', commit]))?.[1];
}
