import { parseEvent } from './events.ts';
import { needsAnswer } from './reply-wording.ts';
import type { PullRef } from './url.ts';

/** A comment that may need an answer. It is plain data, so a queue can hold it. Its author is not checked yet. */
export interface QuestionTrigger {
  pull: PullRef;
  /** `inThread` is true for a comment on the diff, and false for one in the conversation. */
  question: { commentId: number; login: string; inThread: boolean };
}

const ASK = /^\/ask(?:[\s:]+|$)/i;

/** The comment that a webhook or workflow event asks us to answer, if any. It makes no request. */
export function readQuestion(name: string, payload: unknown): QuestionTrigger | undefined {
  const inThread = name === 'pull_request_review_comment';
  const event = inThread || name === 'issue_comment' ? parseEvent(payload) : undefined;
  if (!event?.comment) return undefined;
  const { id: commentId, login, body, isReply } = event.comment;
  const wanted = askedText(body) !== undefined || (inThread && isReply && needsAnswer(body));
  return wanted ? { pull: event.pull, question: { commentId, login, inThread } } : undefined;
}

/** The question in `/ask QUESTION`. */
export function askedText(body: string): string | undefined {
  const text = body.trim();
  return (ASK.test(text) && text.replace(ASK, '')) || undefined;
}
