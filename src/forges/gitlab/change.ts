import * as z from 'zod/mini';
import type { Change } from '../../core/change.ts';
import { messageOf } from '../../core/errors.ts';
import type { Repository } from '../../repo/repository.ts';
import { fetchByIds, fetchByRefs, MOST_COMMIT_MESSAGES, policyCommit, usefulMessages } from '../shared/commits.ts';
import { ForgeError } from '../shared/errors.ts';
import type { GitLab } from './client.ts';
import { isDiffStale, type MergeRequestWithDiff, mergeRequestPath } from './merge-request.ts';

/** The commits are those of GitLab's diff, even a stale one, because comments can go on no others. */
export async function fetchChange(
  gitlab: GitLab,
  request: MergeRequestWithDiff,
  repository: Repository,
): Promise<Change> {
  const { base_sha, start_sha, head_sha } = request.diff_refs;
  const [messages] = await Promise.all([
    readMessages(gitlab, request.iid),
    fetchDiffCommits(gitlab, request, repository),
  ]);
  const stale = 'GitLab has not made the diff of the newest commit yet, so this review is of the one before.';
  return {
    title: request.title,
    description: request.description ?? '',
    commitMessages: usefulMessages(messages, request.title),
    files: await repository.compare(base_sha, head_sha),
    head: repository.snapshot(head_sha),
    base: repository.snapshot(base_sha),
    policy: repository.snapshot(await policyCommit(repository, request.state === 'opened', start_sha)),
    revision: head_sha,
    proposal: { author: request.author?.username ?? '', draft: Boolean(request.draft), labels: request.labels },
    warnings: isDiffStale(request) ? [stale] : [],
  };
}

async function fetchDiffCommits({ access }: GitLab, request: MergeRequestWithDiff, repository: Repository) {
  const remote = { url: `${access.server}/${access.project}.git`, token: access.token };
  const refs = {
    commits: Object.values(request.diff_refs),
    headRef: `refs/merge-requests/${request.iid}/head`,
    targetBranch: request.target_branch,
    open: request.state === 'opened',
  };
  try {
    await fetchByIds(repository, remote, refs, 1);
  } catch (error) {
    if (/error: 40[13]|Authentication failed|could not read Username/.test(messageOf(error))) {
      const fix = 'Give the token the scope "api" or "read_repository", and its account the role Reporter or higher.';
      throw new ForgeError(
        `GitLab refused to let git fetch ${access.project}. ${access.token ? fix : access.signIn}`,
        403,
      );
    }
    if (!(await fetchByRefs(repository, remote, refs, 1))) throw error;
  }
}

/** Of the newest commits, oldest first. A review goes on without them if they cannot be read. */
async function readMessages(gitlab: GitLab, iid: number): Promise<string[]> {
  const path = `${mergeRequestPath(gitlab, iid)}/commits?per_page=${MOST_COMMIT_MESSAGES}`;
  const commits = await gitlab.get(z.array(z.object({ message: z.string() })), path).catch(() => []);
  return commits.map(({ message }) => message).reverse();
}
