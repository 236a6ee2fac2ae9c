import { ModelError, type Reply, type ToolCall } from '../models/model.ts';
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

/** Turns with no call, or none that is new, before the model gets its last one. */
const MOST_STALLS = 2;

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
  const conversation = new Conversation(
    prompt.id,
    tools.map(({ spec }) => spec),
    session,
  );
  const seen = new Set<string>();
  conversation.tell(prompt.text);

  for (let turn = 1, stalls = 0, last = false; !submission.accepted && !last; turn++) {
    last = turn >= session.maxTurns || stalls >= MOST_STALLS || session.budget.isNearlySpent(conversation.size());
    if (last) conversation.tell(say('last-turn'));

    const reply = await conversation.ask(last);
    const calls = await callsIn(reply, tools);
    const known = seen.size;
    for (const { name, args } of calls) seen.add(JSON.stringify([name, args]));
    if (seen.size === known) stalls++;

    if (calls.length === 0) {
      conversation.tell(say(reply.stop === 'done' ? 'nudge' : 'cut-off'));
      continue;
    }
    session.progress(calls.map(describe).join(', '));
    const room = conversation.roomForEach(calls.length);
    const run = async (call: ToolCall) => ({ call, text: session.secrets.mask(await runTool(tools, call, room)) });
    conversation.answer(reply, await Promise.all(calls.map(run)));
  }
}

async function callsIn(reply: Reply, tools: Tool[]): Promise<ToolCall[]> {
  if (reply.stop === 'blocked') {
    throw new ModelError('failed', "The provider's content filter blocked the review. Try another model.");
  }
  return reply.calls.length > 0
    ? reply.calls
    : recoverCalls(
        reply.text,
        tools.map(({ spec }) => spec.name),
      );
}

function describe({ name, args }: ToolCall): string {
  const { query, path, glob } = tidyFields(args);
  return `${name} ${query ?? path ?? glob ?? ''}`.trim();
}
