import type { ThreadReply } from '../../core/finding.ts';
import type { CommentHost, OwnThread } from './host.ts';
import { declines } from './replies.ts';

/** Each costs a request, and anyone at all can react in a public repository. */
const MOST_PEOPLE_CHECKED = 10;

/** Whether the change's author, or someone with write access, declined in a reply or gave a thumbs-down. */
export async function isDeclined(host: CommentHost, author: string, thread: OwnThread, replies: ThreadReply[]) {
  const people = new Set([
    ...replies.flatMap((reply) => (reply.author && declines(reply.body) ? reply.author : [])),
    ...(await thread.thumbsDown().catch(() => [])),
  ]);
  if (people.has(author)) return true;
  const answers = [...people].slice(0, MOST_PEOPLE_CHECKED).map((login) => host.mayWrite(login).catch(() => false));
  return (await Promise.all(answers)).includes(true);
}
