import { setTimeout as sleep } from 'node:timers/promises';
import type { Change } from '../../core/change.ts';
import { messageOf, ServiceError } from '../../core/errors.ts';
import { fetchCommits, findMergeBase, type Remote } from '../../repo/remote.ts';
import type { Repository } from '../../repo/repository.ts';
import { isNewToken } from './access.ts';
import type { Pull, PullApi } from './pull.ts';

const BASE_BRANCH = 'refs/secondlook/base';
/** Fetching this much history costs little beside the files themselves, and needs no request to the API. */
const MOST_COMMIT_MESSAGES = 20;
const MERGE_MESSAGE = /^Merge (?:branch|remote-tracking branch|pull request) /;
const TOKEN_REFUSED = /error: 40[13]|Authentication failed|could not read Username|not found/i;

/** The diff comes from git, which has none of the API's limits on files and lines. */
export async function fetchChange(api: PullApi, pull: Pull, opening: Promise<Repository>): Promise<Change> {
  const [head, tip] = [pull.head.sha, pull.base.sha];
  // GitHub gives up on very large comparisons. Git can find the merge base too, only slower.
  const [repository, named] = await Promise.all([opening, api.mergeBase(tip, head).catch(() => undefined)]);
  const fetch = (depth: number, ...more: string[]) => fetchPull(api, repository, pull, more, depth);

  const commits = Math.min(pull.commits || Infinity, MOST_COMMIT_MESSAGES);
  if (named) await fetch(commits, named);
  const base = named ?? (await findMergeBase(repository, [tip, head], fetch));

  const [files, policy, messages] = await Promise.all([
    repository.compare(base, head),
    policyCommit(repository, pull),
    commitMessages(repository, base, head, commits),
  ]);
  const repeatsTitle = messages.length === 1 && messages[0] === pull.title;

  return {
    title: pull.title,
    description: pull.body ?? '',
    commitMessages: repeatsTitle ? undefined : messages,
    files,
    head: repository.snapshot(head),
    base: repository.snapshot(base),
    policy: repository.snapshot(policy),
    revision: head,
    proposal: { author: pull.user?.login ?? '', draft: !!pull.draft, labels: pull.labels.map(({ name }) => name) },
  };
}

/** The messages of the latest `count` commits, oldest first. */
async function commitMessages({ git }: Repository, base: string, head: string, count: number): Promise<string[]> {
  const options = ['--first-parent', '--no-show-signature', '--reverse', '-z', '--format=%B', `--max-count=${count}`];
  const log = (await git.answer(['log', ...options, '--end-of-options', `${base}..${head}`])) ?? '';
  const messages = log.split('\0').map((message) => message.trim());
  return messages.filter((message) => message && !MERGE_MESSAGE.test(message));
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
    const wanted = pull.state === 'open' ? [...commits, branch] : commits;
    await retryWhileTokenIsNew(api, remote, () => fetchCommits(repository, remote, wanted, depth));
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
      if (await hasCommits(repository, commits)) return;
    }
    throw error;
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

async function hasCommits({ git }: Repository, commits: string[]): Promise<boolean> {
  return (await git.answer(['rev-list', '--no-walk', '--end-of-options', ...commits])) !== undefined;
}
