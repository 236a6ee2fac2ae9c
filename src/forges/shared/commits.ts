import { fetchCommits, type Remote } from '../../repo/remote.ts';
import type { Repository } from '../../repo/repository.ts';

/** Where a change's commits are in its target repository. That holds a fork's commits too, even when the fork is gone. */
export interface ChangeRefs {
  commits: string[];
  /** The ref that the forge keeps at the change's newest commit. */
  headRef: string;
  targetBranch: string;
  /** The target branch of a closed change may be gone. */
  open: boolean;
}

export const MOST_COMMIT_MESSAGES = 20;
const TARGET_REF = 'refs/secondlook/base';
const MERGE_MESSAGE = /^Merge (?:branch|remote-tracking branch|pull request) /;

export function fetchByIds(repository: Repository, remote: Remote, refs: ChangeRefs, depth: number): Promise<void> {
  return fetchCommits(repository, remote, refs.open ? [...refs.commits, targetRefspec(refs)] : refs.commits, depth);
}

/** Behind some proxies and mirrors, only what a ref names can be fetched. Says whether that brought all the commits. */
export async function fetchByRefs(repository: Repository, remote: Remote, refs: ChangeRefs, depth: number) {
  for (const deeper of [50, 100_000]) {
    await fetchCommits(repository, remote, [refs.headRef, targetRefspec(refs)], Math.max(depth, deeper));
    const found = await repository.git.answer(['rev-list', '--no-walk', '--end-of-options', ...refs.commits]);
    if (found !== undefined) return true;
  }
  return false;
}

/**
 * The commit to read settings from. The one that the forge `recorded` moves only with a push to the change, so it lacks
 * the settings that were merged since.
 */
export async function policyCommit({ git }: Repository, open: boolean, recorded: string): Promise<string> {
  return (open && (await git.answer(['rev-parse', '--verify', TARGET_REF]))) || recorded;
}

/** Leaves out the messages of merges, and a single message that only repeats the title. */
export function usefulMessages(messages: string[], title: string): string[] | undefined {
  const useful = messages.map((message) => message.trim()).filter((message) => message && !MERGE_MESSAGE.test(message));
  return useful.length === 1 && useful[0] === title ? undefined : useful;
}

const targetRefspec = ({ targetBranch }: ChangeRefs): string => `+refs/heads/${targetBranch}:${TARGET_REF}`;
