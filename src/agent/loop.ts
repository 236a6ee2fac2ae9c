import pLimit from 'p-limit';
import { ModelError, type Reply, type ToolCall, type ToolResult, type ToolSpec } from '../models/model.ts';
import { Conversation } from './conversation.ts';
import type { Prompt } from './prompt.ts';
import { recoverCalls } from './recover.ts';
import { repositoryTools } from './repository-tools.ts';
import type { Session } from './session.ts';
import { tidyFields } from './sloppy.ts';
import { Submission } from './submission.ts';
import { say } from './templates.ts';
import { runTool, type Tool } from './tool.ts';
import { type Verdict, validateReview } from './validate.ts';

/** Turns in a row with no call, or none that is new, before the model gets its last one. */
const MOST_STALLS = 2;
/** Each search is a process. */
const PARALLEL_CALLS = 8;

/** The one model stage: ask, run the tools, repeat, until a review is handed in. Throws if none is. */
export async function review(prompt: Prompt, session: Session): Promise<Verdict> {
  const { change, secrets, secondLook } = session;
  const submission = new Submission((args) => validateReview(args, change, secrets), { ...prompt, secondLook });
  try {
    await converse(prompt, submission, session);
  } catch (error) {
    if (!submission.best?.findings.length) throw error;
    session.warnings.add('The model stopped before it had finished checking its findings.');
  }
  if (submission.best) return submission.best;
  throw new ModelError('failed', 'The model handed in no readable review. Run again, or use a more capable model.');
}

async function converse(prompt: Prompt, submission: Submission, session: Session): Promise<void> {
  const tools = [...repositoryTools(session.change), submission.validateTool, submission.submitTool];
  const specs = tools.map(({ spec }) => spec);
  const conversation = new Conversation(prompt.id, specs, session);
  // A server may drop the tools without a word, if the model's chat template has no place for them.
  const schema = JSON.stringify(submission.submitTool.spec.parameters);
  const seen = new Set<string>();
  conversation.tell(prompt.text);

  for (let turn = 1, stalls = 0, last = false; !submission.accepted && !last; turn++) {
    last = turn >= session.maxTurns || stalls >= MOST_STALLS || session.budget.isNearlySpent(conversation.size());
    if (last) conversation.tell(say('last-turn'));

    const reply = await conversation.ask(last);
    const calls = await callsIn(reply, specs);
    const known = seen.size;
    for (const { name, args } of calls) seen.add(JSON.stringify([name, args]));
    stalls = seen.size === known ? stalls + 1 : 0;

    if (calls.length === 0) conversation.tell(say(reply.stop === 'done' ? 'nudge' : 'cut-off', { schema }));
    else conversation.answer(reply, await runCalls(calls, tools, conversation.roomForEach(calls.length), session));
  }
}

async function callsIn({ stop, calls, text }: Reply, specs: ToolSpec[]): Promise<ToolCall[]> {
  if (stop === 'blocked') {
    throw new ModelError('failed', "The provider's content filter blocked the review. Try another model.");
  }
  const names = specs.map(({ name }) => name);
  // Text that was cut off may hold a whole finding, but not the whole review.
  return calls.length > 0 || stop === 'length' ? calls : recoverCalls(text, names);
}

function runCalls(calls: ToolCall[], tools: Tool[], room: number, session: Session): Promise<ToolResult[]> {
  session.progress(calls.map(describe).join(', '));
  return pLimit(PARALLEL_CALLS).map(calls, async (call) => {
    session.budget.signal.throwIfAborted();
    return { call, text: session.secrets.mask(await runTool(tools, call, room)) };
  });
}

function describe({ name, args }: ToolCall): string {
  const { query, path, glob } = tidyFields(args);
  return [name, [query, path, glob].find((each) => typeof each === 'string')].join(' ').trim();
}
