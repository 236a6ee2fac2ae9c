import { markerKind, readAnswer } from '../shared/markers.ts';
import { declines } from '../shared/replies.ts';
import { isBot } from './identity.ts';
import type { ReviewComment } from './pull.ts';
import { askedText } from './questions.ts';

/** What a person said against a finding. */
export interface Reason {
  text: string;
  login: string;
  /** How GitHub says that the person is related to the repository, such as `MEMBER` or `NONE`. */
  association: string;
  /** The reviewer withdrew the finding for it, which it does only for someone with write access. */
  withdrawn: boolean;
}

/** The reasons given in the thread that `first` opens. The one for a withdrawal comes first. */
export function reasonsAgainst(first: ReviewComment, comments: ReviewComment[]): Reason[] {
  const replies = comments.filter(({ in_reply_to_id }) => in_reply_to_id === first.id);
  const answers = replies.flatMap(({ user, body }) => (user?.login === first.user?.login && readAnswer(body)) || []);
  return replies
    .flatMap(({ id, user, body, author_association: association }) => {
      const withdrawn = answers.some((answer) => answer.withdrawn && answer.to === String(id));
      if (!user || isBot(user) || markerKind(body) || !(withdrawn || declines(body))) return [];
      return { text: askedText(body) ?? body, login: user.login, association, withdrawn };
    })
    .sort((a, b) => Number(b.withdrawn) - Number(a.withdrawn));
}

/** The number of the pull request that a comment is on. */
export function pullNumberOf(comment: { pull_request_url?: string; issue_url?: string; html_url: string }): number {
  const url = comment.pull_request_url ?? comment.issue_url ?? comment.html_url;
  return Number(/\/(\d+)(?:#[^/]*)?$/.exec(url)?.[1]);
}
