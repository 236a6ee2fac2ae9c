import type { Answer, Question } from '../../core/question.ts';
import { unlessGone } from '../shared/errors.ts';
import { splitMarker } from '../shared/markers.ts';
import { waitForWrite, writeThenCheck } from '../shared/write.ts';
import type { GitHubAccess } from './access.ts';
import { earlierMessages, isLimitNotice, limitReached, objectsAgain, reasonToStaySilent } from './answer-rules.ts';
import { answerBody, failureNotice, limitNotice, NOTHING_TO_ADD } from './answer-text.ts';
import { type Exchange, type Message, readExchange, responsesTo } from './exchange.ts';
import { Identity } from './identity.ts';
import { PullApi } from './pull.ts';
import { askedText, type QuestionTrigger } from './questions.ts';
import { showWithdrawal } from './withdrawal.ts';

interface AnswerOptions {
  /** Asks the model. It is called only when an answer is needed, and gives nothing if answers are turned off. */
  answer: (question: Question) => Promise<Answer | undefined>;
  /** Post nothing. */
  dryRun?: boolean;
}

export interface AnswerResult {
  outcome: 'answered' | 'withdrawn' | 'skipped';
  /** Why it was skipped. */
  reason?: string;
  url?: string;
  /** What the model said, if it was asked. */
  answer?: Answer;
}

type ReadExchange = () => Promise<Exchange | undefined>;

export const mayAsk = (access: GitHubAccess, { pull, question }: QuestionTrigger): Promise<boolean> =>
  new PullApi(access, pull).mayWrite(question.login);

/**
 * Answers a comment, if it needs an answer and its author has write access. All that it knows is in the comments, so it
 * can be stopped at any point and run again, and the comment still gets one answer.
 */
export async function answerComment(
  access: GitHubAccess,
  { pull: ref, question }: QuestionTrigger,
  { answer: askModel, dryRun }: AnswerOptions,
): Promise<AnswerResult> {
  const api = new PullApi(access, ref);
  if (!(await api.mayWrite(question.login))) return skipped('Only someone with write access gets an answer.');
  const self = new Identity(api);
  const read = () => readExchange(api, self, question);
  // The event can arrive before GitHub's lists have the comment.
  const [pull, exchange] = await Promise.all([api.read(), read().then((found) => found ?? waitForWrite().then(read))]);
  if (pull.state !== 'open') return skipped('The pull request is closed.');
  if (!exchange) return skipped('The comment was deleted.');

  const finish = async ({ answer }: Message) => {
    if (answer?.withdrawn && !dryRun) await showWithdrawal(api, self);
  };
  const existing = finalResponse(exchange);
  if (existing) {
    await finish(existing);
    return { ...skipped('The comment is already answered.'), url: existing.url };
  }

  const earlier = await earlierMessages(api, exchange, pull.user?.login ?? '');
  const silence = reasonToStaySilent(exchange, earlier);
  if (silence) return skipped(silence);
  const limit = limitReached(exchange);
  if (limit) {
    if (!dryRun && !exchange.messages.some(isLimitNotice)) await postOnce(read, limitNotice(exchange, limit));
    return skipped(limit);
  }

  const given = await askModel(toQuestion(exchange, earlier));
  if (!given) return skipped('Answers are turned off in the settings.');
  // The model still hears a second objection, since it may bring the fact that was missing.
  const argues = !given.withdraw && objectsAgain(exchange);
  const answer = argues ? { ...given, body: NOTHING_TO_ADD, suggestion: undefined } : given;
  if (dryRun) return { outcome: answer.withdraw ? 'withdrawn' : 'answered', answer };

  const posted = await postOnce(read, answerBody(exchange, answer));
  if (!posted) return { ...skipped('The comment was deleted.'), answer };
  await finish(posted);
  return { outcome: posted.answer?.withdrawn ? 'withdrawn' : 'answered', url: posted.url, answer };
}

/** Says in one line that a comment could not be answered. A later answer replaces the line. Mask `reason` first. */
export async function announceAnswerFailure(access: GitHubAccess, trigger: QuestionTrigger, reason: string) {
  const api = new PullApi(access, trigger.pull);
  if (!(await api.mayWrite(trigger.question.login))) return;
  const self = new Identity(api);
  const read = () => readExchange(api, self, trigger.question);
  const [pull, exchange] = await Promise.all([api.read(), read()]);
  if (!exchange || reasonToStaySilent(exchange, await earlierMessages(api, exchange, pull.user?.login ?? ''))) return;
  await postOnce(read, failureNotice(exchange, reason));
}

const skipped = (reason: string): AnswerResult => ({ outcome: 'skipped', reason });

/** Our response to the comment, unless that is only a notice of failure. */
const finalResponse = (exchange: Exchange): Message | undefined =>
  responsesTo(exchange, exchange.asked).find(({ answer }) => !answer?.failed);

function toQuestion({ asked, finding, anchor }: Exchange, earlier: Message[]): Question {
  const toReply = ({ id, author, body, ours }: Message) => ({
    id,
    author,
    body: ours ? splitMarker(body).text : (askedText(body) ?? body),
  });
  return {
    asked: toReply(asked),
    thread: earlier.map((message) => ({ ...toReply(message), ours: message.ours })),
    finding,
    anchor,
  };
}

/** Gives the one response that stands afterwards, which may be another run's, or nothing if the comment is gone. */
async function postOnce(read: ReadExchange, body: string): Promise<Message | undefined> {
  // The model may have taken minutes.
  const before = await read();
  if (!before) return undefined;
  const existing = finalResponse(before);
  if (existing) return existing;

  const [notice] = responsesTo(before, before.asked);
  const written = await writeThenCheck(
    () => (notice ? before.edit(notice, body) : before.post(body)),
    async () => (await read())?.messages.find((message) => message.ours && message.body === body),
  );

  // There is no lock to take. If two runs posted at once, both keep the older answer.
  const after = await read().catch(() => undefined);
  if (!after?.messages.some((message) => message.body === body)) return written;
  const responses = responsesTo(after, after.asked);
  const kept = finalResponse(after) ?? responses[0];
  for (const extra of responses.filter((response) => response !== kept)) await after.delete(extra).catch(unlessGone);
  return kept;
}
