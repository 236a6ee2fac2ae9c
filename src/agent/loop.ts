import pLimit from 'p-limit';
import { ServiceError } from '../core/errors.ts';
import type { Reply, ToolCall, ToolResult } from '../models/model.ts';
import { tidyFields } from './arguments.ts';
import { Conversation } from './conversation.ts';
import type { HandIn } from './hand-in.ts';
import { recoverCalls } from './recover.ts';
import { repositoryTools } from './repository-tools.ts';
import type { Session } from './session.ts';
import { say } from './templates.ts';
import { runTool, type Tool } from './tool.ts';

/** The provider's content filter stopped two replies in one conversation. */
export class BlockedError extends ServiceError {}

/** Turns in a row with no call, or none that is new, before the model gets its last one. */
const MOST_STALLS = 2;
/** Each search is a process. */
const PARALLEL_CALLS = 8;

/** The one model stage: ask, run the tools, and repeat until the hand-in is accepted or the turns run out. */
export async function runLoop(prompt: { id: string; text: string }, handIn: HandIn, session: Session): Promise<void> {
  const tools = [...repositoryTools(session.change), ...handIn.otherTools, handIn.submitTool];
  const conversation = new Conversation(prompt.id, handIn, tools, session);
  const { name: tool, parameters } = handIn.submitTool.spec;
  // A server may silently drop the tools, if the model's chat template has no place for them.
  const reminder = { tool, schema: JSON.stringify(parameters) };
  const seen = new Set<string>();
  let stalls = 0;
  let wasBlocked = false;

  async function takeTurn(): Promise<void> {
    const reply = await conversation.ask();
    if (reply.stop === 'blocked') {
      if (wasBlocked) throw blockedError(reply);
      wasBlocked = true;
      conversation.tell(say('blocked'));
      return takeTurn();
    }
    handIn.onReply?.(reply);
    const calls = await callsIn(reply, tools, handIn);
    const known = seen.size;
    for (const { name, args } of calls) seen.add(JSON.stringify([name, args]));
    stalls = seen.size === known ? stalls + 1 : 0;

    if (calls.length === 0) conversation.tell(say(reply.stop === 'done' ? 'nudge' : 'cut-off', reminder));
    else conversation.answer(reply, await runCalls(calls, tools, conversation.roomForEach(calls.length), session));
  }

  conversation.tell(prompt.text);
  await session.schedule.run(async (waitForTurn) => {
    for (let turn = 1; !handIn.accepted; turn++) {
      await waitForTurn(turn);
      if (turn >= session.maxTurns || stalls >= MOST_STALLS || session.budget.isNearlySpent(conversation.size())) break;
      await takeTurn();
    }
    if (handIn.accepted) return;

    // The last turn offers the same tools, since a change would invalidate the provider's cache and its signed thinking.
    conversation.tell(say('last-turn', reminder));
    await takeTurn();
    if (handIn.hasResult || stalls > MOST_STALLS) return;
    conversation.tell(say('no-more-tools', reminder));
    await takeTurn();
  });
}

function blockedError({ blockedBy }: Reply): BlockedError {
  const cause = `The provider's content filter stopped the model${blockedBy ? ` (${blockedBy})` : ''}.`;
  return new BlockedError(`${cause} Try another model, or add the file to ignore in the settings.`);
}

async function callsIn({ stop, calls, text }: Reply, tools: Tool[], handIn: HandIn): Promise<ToolCall[]> {
  // Text that was cut off may hold a whole finding, but not the whole review.
  if (calls.length > 0 || stop === 'length') return calls;
  return recoverCalls(
    text,
    tools.map(({ spec }) => spec.name),
    handIn,
  );
}

function runCalls(calls: ToolCall[], tools: Tool[], room: number, session: Session): Promise<ToolResult[]> {
  session.progress(calls.map(describe).join(', '));
  return pLimit(PARALLEL_CALLS).map(calls, async (call) => {
    session.budget.signal.throwIfAborted();
    return { call, text: session.secrets.mask(await runTool(tools, call, room)) };
  });
}

function describe({ name, args }: ToolCall): string {
  const { query, path, symbol, glob } = tidyFields(args);
  return [name, [query, path, symbol, glob].find((each) => typeof each === 'string')].join(' ').trim();
}
