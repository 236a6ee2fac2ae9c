import * as z from 'zod/mini';
import { clip } from '../../safety/text.ts';
import { endOf } from './url.ts';

const optional = z.nullish(z.string());

export const proposalSchema = z.object({
  self_link: z.string(),
  web_link: optional,
  queue_status: optional,
  description: optional,
  commit_message: optional,
  registrant_link: optional,
  preview_diff_link: optional,
  all_comments_collection_link: optional,
  source_git_repository_link: optional,
  source_git_path: optional,
  target_git_repository_link: optional,
  target_git_path: optional,
  prerequisite_git_repository_link: optional,
  prerequisite_git_path: optional,
});

export type Proposal = z.output<typeof proposalSchema>;

const CLOSED = ['Merged', 'Rejected', 'Superseded'];

export const urlOf = ({ web_link, self_link }: Proposal): string => web_link ?? self_link;
export const authorOf = ({ registrant_link }: Proposal): string => endOf(registrant_link ?? '');
export const isClosed = ({ queue_status }: Proposal): boolean => CLOSED.includes(queue_status ?? '');
export const isDraft = ({ queue_status }: Proposal): boolean => queue_status === 'Work in progress';

/** A proposal has no title of its own. */
export function titleOf({ commit_message, description, source_git_path }: Proposal): string {
  const branch = source_git_path?.replace(/^refs\/heads\//, '') ?? 'a branch';
  const [first = ''] = (commit_message?.trim() || description?.trim() || `Merge ${branch}`).split(/[\r\n]/);
  return clip(first, 200);
}

/** Why it cannot be reviewed, if it cannot. Only the preview diff names the commits. */
export function reasonNotToReview({ source_git_repository_link, preview_diff_link }: Proposal): string | undefined {
  if (!source_git_repository_link)
    return 'This proposal is between Bazaar branches. Only Git proposals can be reviewed.';
  if (!preview_diff_link) return 'Launchpad has made no preview diff of this proposal yet. Try again in a few minutes.';
  return undefined;
}
