import { isOpen } from '../../core/finding.ts';
import type { StoredAnswer } from '../shared/markers.ts';
import { declines } from '../shared/replies.ts';
import { type Exchange, type Message, responsesTo } from './exchange.ts';
import type { PullApi } from './pull.ts';
import { askedText } from './questions.ts';
import { addressees, isQuestion, needsAnswer } from './reply-wording.ts';

const MOST_ANSWERS_IN_THREAD = 4;
const MOST_ANSWERS_ON_PULL = 20;
/** Each costs a request, and anyone at all can comment in a public repository. */
const MOST_PEOPLE_CHECKED = 10;

/**
 * What was said before the question and may be shown to the model: by us, by the pull request's `author`, and by people
 * with write access. In the conversation, only earlier questions and their answers belong to it.
 */
export async function earlierMessages(api: PullApi, exchange: Exchange, author: string): Promise<Message[]> {
  const { messages, asked, anchor } = exchange;
  const earlier = messages
    .filter((message) => Number(message.id) < Number(asked.id) || message.answer)
    .filter((message) => (message.ours ? isModelAnswer(message.answer) : !message.byBot))
    .filter((message) => anchor || message.ours || responsesTo(exchange, message).length > 0);
  const people = [...new Set(earlier.flatMap((message) => (message.ours ? [] : message.author)))];
  const trusted = new Set([author]);
  for (const login of people.slice(-MOST_PEOPLE_CHECKED)) {
    if (login && !trusted.has(login) && (await api.mayWrite(login))) trusted.add(login);
  }
  return earlier.filter((message) => message.ours || trusted.has(message.author));
}

/** Why a comment is not for us to answer, if it is not. `/ask` always is. */
export function reasonToStaySilent(exchange: Exchange, earlier: Message[]): string | undefined {
  const { asked, messages, finding } = exchange;
  if (askedText(asked.body)) return undefined;
  const reviewer = messages.find(({ ours }) => ours)?.author;
  if (!exchange.anchor || !reviewer) return 'The reviewer has no part in this thread.';
  if (!needsAnswer(asked.body)) return 'The reply needs no answer.';
  if (isBetweenPeople(exchange, earlier, reviewer)) return 'The reply is to another person.';
  const closed = (finding && !isOpen(finding)) || earlier.some(({ ours, body }) => !ours && declines(body));
  return closed && !isQuestion(asked.body) ? 'The finding is closed, and the reply asks nothing.' : undefined;
}

/** The line to post in place of an answer, once a limit is reached. */
export function limitReached({ anchor, messages, answersOnPull }: Exchange): string | undefined {
  if (answersOnPull.filter(isModelAnswer).length >= MOST_ANSWERS_ON_PULL) {
    return `secondlook has given its ${MOST_ANSWERS_ON_PULL} answers on this pull request, and gives no more here.`;
  }
  if (anchor && messages.filter(({ answer }) => isModelAnswer(answer)).length >= MOST_ANSWERS_IN_THREAD) {
    return `secondlook has given its ${MOST_ANSWERS_IN_THREAD} answers in this thread, and gives no more here.`;
  }
  return undefined;
}

export const isLimitNotice = ({ answer }: Message): boolean => Boolean(answer && !answer.failed && !answer.model);

/** Whether this is an objection to the finding, and we have already answered one. */
export function objectsAgain(exchange: Exchange): boolean {
  const isObjection = ({ body }: Message) => !askedText(body) && !isQuestion(body);
  const wasAnswered = (message: Message) => responsesTo(exchange, message).some(({ answer }) => isModelAnswer(answer));
  const { finding, asked, messages } = exchange;
  return Boolean(finding) && isObjection(asked) && messages.some((each) => isObjection(each) && wasAnswered(each));
}

/** A notice names no model. */
const isModelAnswer = (answer: StoredAnswer | undefined): boolean => Boolean(answer?.model);

/** The reply names someone else, or follows what another person wrote since our last answer. */
function isBetweenPeople(exchange: Exchange, earlier: Message[], reviewer: string): boolean {
  const { asked } = exchange;
  const ourNames = ['secondlook', reviewer.replace(/\[bot\]$/, '').toLowerCase()];
  const named = addressees(asked.body);
  if (named.length > 0) return !named.some((name) => ourNames.includes(name));

  const before = earlier.filter(({ id }) => Number(id) < Number(asked.id));
  return before
    .slice(before.findLastIndex(({ ours }) => ours) + 1)
    .filter((message) => responsesTo(exchange, message).length === 0)
    .some(({ author, body }) => author !== asked.author || addressees(body).some((name) => !ourNames.includes(name)));
}
