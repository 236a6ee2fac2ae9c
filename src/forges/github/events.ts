import * as z from 'zod/mini';
import type { ExpectedHead } from './head.ts';
import { isBot } from './identity.ts';
import type { PullRef } from './url.ts';

/** What we use of an event about an open pull request. */
interface PullEvent {
  action: string;
  pull: PullRef;
  head?: ExpectedHead;
  baseChanged: boolean;
  /** Present only when a person has just written it. An edit, or a bot's comment, asks for nothing. */
  comment?: { id: number; login: string; body: string; isReply: boolean };
}

const text = z.optional(z.string());
const subject = { number: z.number(), state: text };
const payloadSchema = z.object({
  action: text,
  before: text,
  repository: z.object({ name: z.string(), owner: z.object({ login: z.string() }) }),
  pull_request: z.optional(z.object({ ...subject, updated_at: text, head: z.optional(z.object({ sha: text })) })),
  issue: z.optional(z.object({ ...subject, pull_request: z.optional(z.unknown()) })),
  changes: z.optional(z.object({ base: z.optional(z.unknown()) })),
  comment: z.optional(
    z.object({
      id: z.number(),
      body: z.string(),
      in_reply_to_id: z.nullish(z.number()),
      user: z.object({ login: z.string(), type: text }),
    }),
  ),
});

/** Gives nothing for an event about anything else, a plain issue or a closed pull request included. */
export function parseEvent(payload: unknown): PullEvent | undefined {
  const { data } = payloadSchema.safeParse(payload);
  const target = data?.pull_request ?? (data?.issue?.pull_request ? data.issue : undefined);
  if (!data || !target || target.state === 'closed') return undefined;

  const { action = '', before, repository, pull_request, changes, comment } = data;
  const sha = pull_request?.head?.sha;
  return {
    action,
    pull: { owner: repository.owner.login, repo: repository.name, number: target.number },
    head: sha ? { sha, before, updatedAt: pull_request.updated_at } : undefined,
    baseChanged: Boolean(changes?.base),
    comment:
      action === 'created' && comment && !isBot(comment.user)
        ? { id: comment.id, login: comment.user.login, body: comment.body, isReply: Boolean(comment.in_reply_to_id) }
        : undefined,
  };
}
