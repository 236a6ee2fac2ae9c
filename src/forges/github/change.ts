import type { Change } from '../../core/change.ts';
import { messageOf, ServiceError } from '../../core/errors.ts';
import { fetchCommits, findMergeBase, type Remote } from '../../repo/remote.ts';
import type { Repository } from '../../repo/repository.ts';
import type { Pull, PullApi } from './pull.ts';

const BASE_BRANCH = 'refs/secondlook/base';

/** The diff comes from git, which has none of the API's limits on files and lines. */
export async function fetchChange(api: PullApi, pull: Pull, opening: Promise<Repository>): Promise<Change> {
  const [head, tip] = [pull.head.sha, pull.base.sha];
  // GitHub gives up on very large comparisons. Git can find the merge base too, only slower.
  const [repository, named] = await Promise.all([opening, api.mergeBase(tip, head).catch(() => undefined)]);
  const fetch = (depth: number, ...more: string[]) => fetchPull(api, repository, pull, more, depth);

  if (named) await fetch(1, named);
  const base = named ?? (await findMergeBase(repository, [tip, head], fetch));

  return {
    title: pull.title,
    description: pull.body ?? '',
    files: await repository.compare(base, head),
    head: repository.snapshot(head),
    base: repository.snapshot(base),
    policy: repository.snapshot(await policyCommit(repository, pull)),
    revision: head,
    proposal: { author: pull.user?.login ?? '', draft: !!pull.draft, labels: pull.labels.map(({ name }) => name) },
  };
}

/** `base.sha` moves only with a push to the pull request, so it lacks the settings that were merged since. */
async function policyCommit({ git }: Repository, { state, base }: Pull): Promise<string> {
  return (state === 'open' && (await git.answer(['rev-parse', '--verify', BASE_BRANCH]))) || base.sha;
}

/** Always from the base repository: it holds a fork's commits too, even when the fork is gone. */
async function fetchPull(api: PullApi, repository: Repository, pull: Pull, more: string[], depth: number) {
  const { owner, repo, number } = api.ref;
  const remote: Remote = { url: `${api.access.hosts.server}/${owner}/${repo}.git`, token: await api.access.token() };
  const commits = [pull.head.sha, pull.base.sha, ...more];
  const branch = `+refs/heads/${pull.base.ref}:${BASE_BRANCH}`;
  try {
    // The base branch of a closed pull request may be gone.
    await fetchCommits(repository, remote, pull.state === 'open' ? [...commits, branch] : commits, depth);
  } catch (error) {
    if (/error: 403/.test(messageOf(error))) {
      throw new ServiceError(
        `The GitHub token may not fetch ${owner}/${repo}. Give it the permission "contents: read".`,
      );
    }
    // Behind some proxies and mirrors, only what a ref names can be asked for.
    const refs = [`refs/pull/${number}/head`, branch];
    for (const deeper of [50, 100_000]) {
      await fetchCommits(repository, remote, refs, Math.max(depth, deeper));
      if (await holds(repository, commits)) return;
    }
    throw error;
  }
}

async function holds({ git }: Repository, commits: string[]): Promise<boolean> {
  return (await git.answer(['rev-list', '--no-walk', '--end-of-options', ...commits])) !== undefined;
}
