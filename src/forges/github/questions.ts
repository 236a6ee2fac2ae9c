import { markerKind } from '../shared/markers.ts';
import { declines } from '../shared/replies.ts';
import { parseEvent } from './events.ts';
import type { PullRef } from './url.ts';

/** A comment that may need an answer. It is plain data, so a queue can hold it. Its author is not checked yet. */
export interface QuestionTrigger {
  pull: PullRef;
  /** `inThread` is true for a comment on the diff, and false for one in the conversation. */
  question: { commentId: number; login: string; inThread: boolean };
}

const ASK = /^\/ask(?:[\s:]+|$)/i;
const ADDRESSEE = /(?:^|[.!?,] +|\b(?:cc|fyi|hey|hi|ping|thanks):? +)@([\w-]+)| @([\w-]+)[.!?]*$/gim;
/** A commit, a link, an issue or a person. */
const REFERENCE = /\b(?=[a-f]*\d)[0-9a-f]{7,40}\b|https?:\/\/\S+|#\d+|@[\w-]+/g;
const SAYS_FIXED =
  /^(?:(?:thanks|thank you|good catch|nice catch|agreed)\W+)*(?:fixed|done|addressed|will fix)(?:$|[.,:;!\n]| (?:[-–—]|(?:and|as|by|in|it|now|that|this|via|with)\b))/i;
const DISAGREES = /\b(?:but|however|though|although|wrong|anyway)\b/i;
/** A reply that has one of these words, and otherwise only `FILLER` words, agrees with the finding. */
const AGREEMENT = new Set(
  `ack acknowledged addressed agree agreed applied catch changed cheers corrected done fix fixed fixing good great indeed
  lgtm nice noted ok okay oops point removed renamed resolved right sense spotted sure thank thanks thx true ty updated
  will yeah yep yes`.split(/\s+/),
);
const FILLER = new Set(
  `a ah all already and are be been by call commit do eye find flagging for have i i'll i've in is it it's just last
  later latest lot makes many much next now of oh one out pointing push pushed see should so suggestion that that's the
  this too up very via was well with you you're your catching spotting follow pr has added test`.split(/\s+/),
);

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

/** Whether a reply says more than "fixed", "thanks" or "won't fix". Under a personal token, it may also be our own. */
export function needsAnswer(reply: string): boolean {
  const text = withoutQuotes(reply);
  if (markerKind(reply) || /^\/(?:review|ask)\b/i.test(text)) return false;
  return isQuestion(text) || !(declines(reply) || agrees(text));
}

export const isQuestion = (reply: string): boolean => /[?？]/.test(prose(reply));

/** The logins that a reply speaks to, in lower case: "@ann, what do you think?" or "Is this right, @ann?". */
export const addressees = (reply: string): string[] =>
  [...prose(reply).matchAll(ADDRESSEE)].map(([, opening, closing]) => (opening ?? closing ?? '').toLowerCase());

const withoutQuotes = (reply: string): string => reply.replace(/^>.*$/gm, '').trim();

/** A question mark or an at sign in code or in a link means something else. */
const prose = (reply: string): string =>
  withoutQuotes(reply).replace(/```[\s\S]*?```|`[^`\n]*`|https?:\/\/\S+/g, 'code');

function agrees(text: string): boolean {
  if (SAYS_FIXED.test(text) && !DISAGREES.test(text)) return true;
  const plain = text
    .toLowerCase()
    .replaceAll('’', "'")
    .replace(REFERENCE, ' ')
    .replace(/:[\w+-]+:|\+1/g, ' ');
  const words = plain.match(/[\p{L}\p{N}']+/gu) ?? [];
  const rest = words.filter((word) => !AGREEMENT.has(word));
  return words.length === 0 || (rest.length < words.length && rest.every((word) => FILLER.has(word)));
}
