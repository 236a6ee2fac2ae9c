import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod/mini';
import { ServiceError } from '../../core/errors.ts';
import type { ChangeStatus } from '../shared/host.ts';
import { type GitLab, userSchema } from './client.ts';

/** GitLab makes the diff in the background, which usually takes a few seconds. */
const DIFF_WAIT_SECONDS = [0.5, 1, 2, 4, 8];

const commitId = z.nullish(z.string());

export const mergeRequestSchema = z.object({
  iid: z.number(),
  web_url: z.string(),
  state: z.string(),
  title: z.string(),
  description: z.nullish(z.string()),
  author: z.nullish(userSchema),
  draft: z.nullish(z.boolean()),
  labels: z._default(z.array(z.string()), []),
  target_branch: z.string(),
  source_branch: z._default(z.string(), ''),
  source_project_id: z.nullish(z.number()),
  updated_at: z._default(z.string(), ''),
  sha: commitId,
  /** A list of merge requests leaves it out. */
  diff_refs: z.nullish(z.object({ base_sha: commitId, start_sha: commitId, head_sha: commitId })),
});

export type MergeRequest = z.output<typeof mergeRequestSchema>;

/** One version of the diff: the merge base, the target's commit when it was made, and the source's commit. */
export type DiffRefs = Record<'base_sha' | 'start_sha' | 'head_sha', string>;
export type MergeRequestWithDiff = MergeRequest & { diff_refs: DiffRefs };

export const mergeRequestPath = (gitlab: GitLab, iid: number): string => `${gitlab.project}/merge_requests/${iid}`;

export const readMergeRequest = (gitlab: GitLab, iid: number): Promise<MergeRequest> =>
  gitlab.get(mergeRequestSchema, mergeRequestPath(gitlab, iid));

/** Waits for the diff of the newest commit. If that does not come, an older diff will do. */
export async function readWithDiff(gitlab: GitLab, iid: number, waits = DIFF_WAIT_SECONDS) {
  let request = await readWithBranchHead(gitlab, iid);
  for (const seconds of waits) {
    if (request.state !== 'opened' || (hasDiff(request) && !isDiffStale(request))) break;
    await sleep(seconds * 1000);
    request = await readWithBranchHead(gitlab, iid);
  }
  if (hasDiff(request)) return request;
  throw new ServiceError(
    `GitLab has made no diff of ${request.web_url}. Check that both branches exist and share history, and try again.`,
  );
}

/**
 * GitLab takes `sha` from the diff, so only the source branch can show that the diff is stale. A merge request pipeline
 * need not ask, because it starts after the diff is made.
 */
async function readWithBranchHead(gitlab: GitLab, iid: number): Promise<MergeRequest> {
  const request = await readMergeRequest(gitlab, iid);
  const { state, source_project_id, source_branch } = request;
  if (state === 'merged' || !source_project_id || gitlab.access.env.CI_MERGE_REQUEST_IID) return request;
  const path = `projects/${source_project_id}/repository/branches/${encodeURIComponent(source_branch)}`;
  // The branch may be gone, or be in a fork that the token may not read.
  const branch = await gitlab.get(z.object({ commit: z.object({ id: z.string() }) }), path).catch(() => undefined);
  return { ...request, sha: branch?.commit.id ?? request.sha };
}

export const isDiffStale = ({ sha, diff_refs }: MergeRequestWithDiff): boolean => !!sha && sha !== diff_refs.head_sha;

export function statusOf({ web_url, state, diff_refs, sha, author, updated_at }: MergeRequest): ChangeStatus {
  const head = diff_refs?.head_sha ?? sha ?? '';
  return { url: web_url, open: state === 'opened', head, author: author?.username ?? '', updatedAt: updated_at };
}

const hasDiff = (request: MergeRequest): request is MergeRequestWithDiff =>
  Boolean(request.diff_refs?.base_sha && request.diff_refs.start_sha && request.diff_refs.head_sha);
