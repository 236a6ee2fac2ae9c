import { setTimeout as sleep } from 'node:timers/promises';
import type { Change } from '../../core/change.ts';
import { messageOf, ServiceError } from '../../core/errors.ts';
import { findMergeBase, type Remote } from '../../repo/remote.ts';
import type { Repository } from '../../repo/repository.ts';
import { fetchByIds, fetchByRefs, MOST_COMMIT_MESSAGES, policyCommit, usefulMessages } from '../shared/commits.ts';
import { isNewToken } from './access.ts';
import type { Pull, PullApi } from './pull.ts';

const TOKEN_REFUSED = /error: 40[13]|Authentication failed|could not read Username|not found/i;

/** The diff comes from git, which has none of the API's limits on files and lines. */
export async function fetchChange(api: PullApi, pull: Pull, opening: Promise<Repository>): Promise<Change> {
  const [head, tip] = [pull.head.sha, pull.base.sha];
  // GitHub gives up on very large comparisons. Git can find the merge base too, only slower.
  const [repository, named] = await Promise.all([opening, api.mergeBase(tip, head).catch(() => undefined)]);
  const fetch = (depth: number, ...more: string[]) => fetchPull(api, repository, pull, more, depth);

  // The commit messages come with this fetch, and so cost no request to the API.
  const commits = Math.min(pull.commits || Infinity, MOST_COMMIT_MESSAGES);
  if (named) await fetch(commits, named);
  const base = named ?? (await findMergeBase(repository, [tip, head], fetch));

  const [files, policy, messages] = await Promise.all([
    repository.compare(base, head),
    policyCommit(repository, pull.state === 'open', tip),
    latestMessages(repository, `${base}..${head}`, commits),
  ]);
  return {
    title: pull.title,
    description: pull.body ?? '',
    commitMessages: usefulMessages(messages, pull.title),
    files,
    head: repository.snapshot(head),
    base: repository.snapshot(base),
    policy: repository.snapshot(policy),
    revision: head,
    proposal: { author: pull.user?.login ?? '', draft: !!pull.draft, labels: pull.labels.map(({ name }) => name) },
  };
}

/** Oldest first. */
async function latestMessages({ git }: Repository, range: string, count: number): Promise<string[]> {
  const options = ['--first-parent', '--no-show-signature', '--reverse', '-z', '--format=%B', `--max-count=${count}`];
  return (await git.answer(['log', ...options, '--end-of-options', range]))?.split('\0') ?? [];
}

async function fetchPull(api: PullApi, repository: Repository, pull: Pull, more: string[], depth: number) {
  const { owner, repo, number } = api.ref;
  const remote: Remote = { url: `${api.access.hosts.server}/${owner}/${repo}.git`, token: await api.access.token() };
  const refs = {
    commits: [pull.head.sha, pull.base.sha, ...more],
    headRef: `refs/pull/${number}/head`,
    targetBranch: pull.base.ref,
    open: pull.state === 'open',
  };
  try {
    await retryWhileTokenIsNew(api, remote, () => fetchByIds(repository, remote, refs, depth));
  } catch (error) {
    if (/error: 403/.test(messageOf(error))) {
      throw new ServiceError(
        `The GitHub token may not fetch ${owner}/${repo}. Give it the permission "contents: read".`,
      );
    }
    if (!(await fetchByRefs(repository, remote, refs, depth))) throw error;
  }
}

async function retryWhileTokenIsNew({ access }: PullApi, { token }: Remote, fetch: () => Promise<void>) {
  for (;;) {
    const tokenIsNew = isNewToken(access, token);
    try {
      return await fetch();
    } catch (error) {
      if (!tokenIsNew || !TOKEN_REFUSED.test(messageOf(error))) throw error;
      await sleep(1000);
    }
  }
}
