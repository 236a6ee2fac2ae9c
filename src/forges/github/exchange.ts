import type { Finding, ThreadReply } from '../../core/finding.ts';
import type { Question } from '../../core/question.ts';
import { isMarkedFixed } from '../../report/comments.ts';
import { markerKind, readAnswer, readFinding, type StoredAnswer, splitMarker } from '../shared/markers.ts';
import { type Identity, isBot } from './identity.ts';
import type { IssueComment, PullApi, ReviewComment } from './pull.ts';
import type { QuestionTrigger } from './questions.ts';

/** A comment on the diff or in the conversation. */
export interface Message extends ThreadReply {
  url: string;
  byBot: boolean;
  /** The reviewer wrote it. Under a personal token, that person's own comments have no marker and are not ours. */
  ours: boolean;
  /** Its marker, if it is one of our answers or notices. */
  answer?: StoredAnswer;
}

/** A comment that may need an answer, and what stands around it at one moment. */
export interface Exchange extends Pick<Question, 'finding' | 'anchor'> {
  asked: Message;
  /** Its whole thread, or else the whole conversation, oldest first. */
  messages: Message[];
  /** Our answers and notices anywhere on the pull request. */
  answersOnPull: StoredAnswer[];
  /** A suggestion here could be applied. */
  takesSuggestion: boolean;
  post(body: string): Promise<Message>;
  edit(message: Message, body: string): Promise<Message>;
  delete(message: Message): Promise<unknown>;
}

type Anchor = NonNullable<Question['anchor']>;
type Comment = IssueComment | ReviewComment;

/** Gives nothing if the comment was deleted. */
export async function readExchange(
  api: PullApi,
  self: Identity,
  { commentId, inThread }: QuestionTrigger['question'],
): Promise<Exchange | undefined> {
  const [comments, reviewComments] = await Promise.all([api.comments(), api.reviewComments()]);
  const marked = [...comments, ...reviewComments].filter(({ body }) => markerKind(body));
  const ours = new Set<Comment>(await self.own(marked));
  const read = (comment: Comment) => toMessage(comment, ours.has(comment));
  const answersOnPull = [...ours].flatMap(({ body = '' }) => readAnswer(body) ?? []);

  if (!inThread) {
    const asked = comments.find(({ id }) => id === commentId);
    if (!asked) return undefined;
    return {
      asked: read(asked),
      messages: comments.map(read),
      answersOnPull,
      takesSuggestion: false,
      post: async (body) => toMessage(await api.addComment(body), true),
      edit: async ({ id }, body) => toMessage(await api.editComment(Number(id), body), true),
      delete: ({ id }) => api.deleteComment(Number(id)),
    };
  }

  const asked = reviewComments.find(({ id }) => id === commentId);
  if (!asked) return undefined;
  const thread = reviewComments.filter((comment) => threadId(comment) === threadId(asked));
  const [first = asked] = thread;
  const anchor = anchorOf(first);
  const messages = thread.map(read);
  return {
    asked: read(asked),
    messages,
    answersOnPull,
    anchor,
    finding: findingOf(messages, anchor),
    takesSuggestion: anchor.side === 'RIGHT' && !anchor.outdated && first.subject_type !== 'file',
    post: async (body) => toMessage(await api.addReply(first.id, body), true),
    edit: async ({ id }, body) => toMessage(await api.editReviewComment(Number(id), body), true),
    delete: ({ id }) => api.deleteReviewComment(Number(id)),
  };
}

/** What we have posted in reply to the comment, oldest first. */
export const responsesTo = ({ messages }: Exchange, { id }: Message): Message[] =>
  messages.filter(({ answer }) => answer?.to === id);

const threadId = ({ id, in_reply_to_id }: ReviewComment) => in_reply_to_id ?? id;

function toMessage({ id, user, body = '', html_url }: Comment, ours: boolean): Message {
  const answer = ours ? readAnswer(body) : undefined;
  return { id: String(id), author: user?.login ?? '', body, url: html_url, byBot: isBot(user), ours, answer };
}

/** The finding that opened the thread, with the status that the thread itself shows. */
function findingOf([first, ...replies]: Message[], { startLine, line }: Anchor): Finding | undefined {
  const stored = first?.ours && readFinding(first.body);
  if (!stored) return undefined;
  const finding = { ...stored, startLine, line, url: first.url };
  if (isMarkedFixed(splitMarker(first.body).text)) return { ...finding, status: 'fixed' };
  return replies.some(({ answer }) => answer?.withdrawn)
    ? { ...finding, status: 'dismissed', withdrawn: true }
    : finding;
}

function anchorOf(comment: ReviewComment): Anchor {
  const outdated = !comment.line && Boolean(comment.original_line);
  // A comment on a whole file has no line.
  const line = comment.line ?? comment.original_line ?? 1;
  const startLine = (outdated ? comment.original_start_line : comment.start_line) ?? line;
  const side = comment.side ?? 'RIGHT';
  return {
    path: comment.path,
    startLine: Math.min(startLine, line),
    line,
    side,
    diffThen: comment.diff_hunk,
    outdated,
  };
}
