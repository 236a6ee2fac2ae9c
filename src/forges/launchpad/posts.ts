import * as z from 'zod/mini';
import { UsageError } from '../../core/errors.ts';
import type { Launchpad } from './client.ts';
import { type Proposal, urlOf } from './proposal.ts';
import { type PostState, readState } from './state.ts';
import { endOf } from './url.ts';

/** One of our comments on a proposal. */
export interface OwnPost extends PostState {
  id: number;
  url: string;
}

const commentSchema = z.object({
  id: z.coerce.number(),
  author_link: z.nullish(z.string()),
  message_body: z.nullish(z.string()),
});

/** Our own comments, oldest first. A state line in anyone else's is only text. */
export async function readPosts(launchpad: Launchpad, proposal: Proposal): Promise<OwnPost[]> {
  const link = proposal.all_comments_collection_link ?? `${proposal.self_link}/all_comments`;
  const [comments, me] = await Promise.all([launchpad.all(commentSchema, link), launchpad.me()]);

  // Launchpad gives them in no order, so one can also be on two pages.
  const posts = new Map<number, OwnPost>();
  for (const { id, author_link, message_body } of comments) {
    const state = (!me || endOf(author_link ?? '') === me) && readState(message_body ?? '');
    if (state) posts.set(id, { ...state, id, url: commentUrl(proposal, id) });
  }
  if (!me && posts.size > 0) {
    throw new UsageError("Set LP_CREDENTIALS_FILE to tell whether the review that is there is this account's own.");
  }
  return [...posts.values()].sort((a, b) => a.id - b.id);
}

export const commentUrl = (proposal: Proposal, id: number | string): string => `${urlOf(proposal)}/comments/${id}`;
