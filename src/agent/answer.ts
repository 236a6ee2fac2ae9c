import * as z from 'zod/mini';
import system from '../../prompts/answer.md';
import type { Answer, Question } from '../core/question.ts';
import { findPlaces } from '../findings/place.ts';
import { ModelError, type Reply } from '../models/model.ts';
import { tidyFields } from './arguments.ts';
import type { HandIn } from './hand-in.ts';
import { runLoop } from './loop.ts';
import type { Session } from './session.ts';
import { say } from './templates.ts';
import { defineTool } from './tool.ts';
import { clean, usableSuggestion } from './validate.ts';
import { sourceOf } from './workspace.ts';

type CheckedAnswer = Omit<Answer, 'model' | 'usage'>;

const LONGEST_BODY = 3000;

const FIELDS = {
  body: z.string().check(z.regex(/\S/)),
  withdraw: z.optional(z.boolean()),
  suggestion: z.catch(z.optional(z.string()), undefined),
};

/** Has the model answer one question. `text` is the question as it is shown. Throws if it hands in no answer. */
export async function answer(question: Question, text: string, session: Session): Promise<CheckedAnswer> {
  const handIn = new AnswerHandIn(question, session);
  await runLoop({ id: `answer.${question.asked.id}`, text }, handIn, session);
  if (handIn.answer) return handIn.answer;
  throw new ModelError('failed', 'The model handed in no readable answer. Ask again, or use a more capable model.');
}

class AnswerHandIn implements HandIn {
  readonly system = system;
  readonly otherTools = [];
  readonly submitTool;
  answer?: CheckedAnswer;
  #isCutOff = false;

  constructor({ finding, anchor }: Question, session: Session) {
    this.submitTool = defineTool('submit_answer', FIELDS, async (given) => {
      // Some servers complete the JSON of a call that was cut off, and half an answer must not be posted.
      if (this.#isCutOff) return say('cut-off');
      const withdraw = Boolean(finding && given.withdraw);
      const suggestion = withdraw ? undefined : await checkSuggestion(given.suggestion, anchor, session);
      this.answer = { body: clean(given.body, LONGEST_BODY, session.secrets), withdraw, suggestion };
      return say('valid');
    });
  }

  get accepted(): boolean {
    return this.answer !== undefined;
  }

  get hasResult(): boolean {
    return this.accepted;
  }

  onReply({ stop }: Reply): void {
    this.#isCutOff = stop === 'length';
  }

  argumentsIn(objects: Record<string, unknown>[]): unknown {
    return objects.findLast((each) => 'body' in tidyFields(each));
  }
}

/** A forge applies a suggestion to all of the thread's lines, so it is checked against exactly those. */
async function checkSuggestion(suggestion: string | undefined, anchor: Question['anchor'], session: Session) {
  if (!suggestion || !anchor || anchor.outdated || anchor.side === 'LEFT') return undefined;
  const { path, startLine, line } = anchor;
  const source = await sourceOf(session.change, path);
  const quote = source.head?.slice(startLine - 1, line).join('\n') ?? '';
  const place = findPlaces(source, quote, line).find((each) => each.startLine === startLine && each.line === line);
  return place && usableSuggestion({ path, quote, suggestion }, place, session.change, session.secrets);
}
