import { declines } from '../shared/replies.ts';
import type { PullApi, ReviewComment } from './pull.ts';

/** Each costs a request, and anyone at all can react in a public repository. */
const MOST_PEOPLE_CHECKED = 10;

/** Whether the pull request's author, or someone with write access, declined in a reply or gave a thumbs-down. */
export async function isDeclined(api: PullApi, author: string, comment: ReviewComment, replies: ReviewComment[]) {
  const people = new Set([
    ...replies.flatMap(({ body, user }) => (user && declines(body) ? user.login : [])),
    ...(comment.reactions?.['-1'] ? await api.thumbsDown(comment.id).catch(() => []) : []),
  ]);
  if (people.has(author)) return true;
  const answers = [...people].slice(0, MOST_PEOPLE_CHECKED).map((login) => api.mayWrite(login).catch(() => false));
  return (await Promise.all(answers)).includes(true);
}
