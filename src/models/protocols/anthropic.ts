import type Anthropic from '@anthropic-ai/sdk';
import { APIError } from '@anthropic-ai/sdk';
import { causes } from '../../net/errors.ts';
import { Failure, UNFINISHED_STREAM } from '../failure.ts';
import { asObject, type JsonObject, mergeDelta } from '../json.ts';
import type { Message, Reply } from '../model.ts';
import { unexplainedOutput } from '../thinking.ts';
import { toolCalls } from '../turns.ts';
import { anthropicClient } from './anthropic-client.ts';
import {
  type AdapterReply,
  type AdapterRequest,
  type Protocol,
  reportedCost,
  signInError,
  thinkingBudget,
} from './protocol.ts';

const CACHE = { type: 'ephemeral' } as const;
const SMALLEST_BUDGET = 1024;
const STOPS: Record<string, Reply['stop']> = {
  max_tokens: 'length',
  model_context_window_exceeded: 'length',
  refusal: 'blocked',
};

/** A server that does not stream sends the whole message as the only event. */
type StreamEvent = Anthropic.RawMessageStreamEvent | Anthropic.Message;

/** Anthropic's Messages API. */
export const connect: Protocol = async (endpoint, fetchFor) => {
  const client = await anthropicClient(
    endpoint,
    fetchFor({ isFinal: ({ type }) => type === 'message_stop', named: true }),
  );
  const isCloud = Boolean(endpoint.aws ?? endpoint.vertex);
  return {
    encode: ({ system, messages, tools, maxOutputTokens }) => ({
      model: endpoint.model,
      max_tokens: maxOutputTokens,
      // Two cache marks: after the tools and system prompt, which all batches share, and after the last turn.
      system: system ? [{ type: 'text', text: system, cache_control: CACHE }] : undefined,
      cache_control: isCloud ? undefined : CACHE,
      tools:
        tools.length > 0
          ? tools.map(({ parameters, ...tool }) => ({ ...tool, input_schema: { ...parameters, type: 'object' } }))
          : undefined,
      messages: isCloud ? markLastBlock(alternate(messages)) : alternate(messages),
    }),
    reasoningForms,
    async send(body, signal) {
      const parameters = { ...body, stream: true } as Anthropic.MessageCreateParamsStreaming;
      const sending = client.messages.create(parameters, { signal }).withResponse();
      const { data, response } = await sending.catch((error) => {
        // Signing in to a cloud is the one step that does not go through our fetch.
        if (!isCloud || causes(error).some((each) => each instanceof Failure)) throw error;
        throw signInError(endpoint.aws ? 'AWS' : 'Google Cloud', causes(error).at(-1));
      });
      const message = await assemble(data).catch((error) => {
        if (error instanceof Failure) throw error;
        // Our fetch cannot read Bedrock's binary stream, so the errors in it show only here.
        const reported = error instanceof APIError && asObject(error.error).error;
        throw new Failure({ url: endpoint.url, status: 200, error: reported || UNFINISHED_STREAM });
      });
      return decode(message, response.headers);
    },
  };
};

function reasoningForms(request: AdapterRequest): JsonObject[] {
  const { reasoning } = request;
  if (reasoning === 'off') return [{ thinking: { type: 'disabled' } }, { output_config: { effort: 'low' } }];
  const adaptive = { thinking: { type: 'adaptive' }, output_config: { effort: reasoning } };
  const budget_tokens = thinkingBudget(request);
  return budget_tokens < SMALLEST_BUDGET ? [adaptive] : [adaptive, { thinking: { type: 'enabled', budget_tokens } }];
}

type MessageTurn = { role: 'user' | 'assistant'; content: Anthropic.ContentBlockParam[] };

/** Tool results and the text after them make one user turn. */
function alternate(messages: Message[]): MessageTurn[] {
  const turns: MessageTurn[] = [];
  for (const message of messages) {
    const role = message.role === 'assistant' ? 'assistant' : 'user';
    const content = encode(message).filter((block) => block.type !== 'text' || block.text.trim());
    const last = turns.at(-1);
    if (last?.role === role) last.content.push(...content);
    else turns.push({ role, content });
  }
  return turns;
}

/** The clouds do not all take a cache mark for the whole request, but they take one on a block. */
function markLastBlock(turns: MessageTurn[]): object[] {
  const last = turns.at(-1)?.content.at(-1);
  return turns.map(({ role, content }) => {
    return { role, content: content.map((block) => (block === last ? { ...block, cache_control: CACHE } : block)) };
  });
}

function encode(message: Message): Anthropic.ContentBlockParam[] {
  if (message.role === 'user') return [{ type: 'text', text: message.text }];
  if (message.role === 'tool') {
    return message.results.map(({ call, text }) => ({ type: 'tool_result', tool_use_id: call.id, content: text }));
  }
  const { text, calls, native } = message.reply;
  const uses = calls.map(({ id, name, args }) => ({ type: 'tool_use', id, name, input: asObject(args) }) as const);
  return Array.isArray(native) ? native : [{ type: 'text', text }, ...uses];
}

/** The SDK's own helper completes a call's unfinished JSON, which would make half a review look whole. */
async function assemble(events: AsyncIterable<StreamEvent>): Promise<Anthropic.Message> {
  let message: JsonObject = {};
  const blocks = new Map<number, JsonObject>();
  for await (const event of events) {
    if ('content' in event) return event;
    if (event.type === 'message_start') message = { ...event.message };
    if (event.type === 'message_delta') message = mergeDelta(message, { ...event.delta, usage: event.usage });
    if (event.type === 'content_block_start') blocks.set(event.index, { ...event.content_block });
    if (event.type === 'content_block_delta') blocks.set(event.index, addToBlock(blocks.get(event.index), event.delta));
    if (event.type === 'message_stop')
      return { ...message, content: [...blocks.values()] } as unknown as Anthropic.Message;
  }
  throw new Error(UNFINISHED_STREAM);
}

function addToBlock(block: JsonObject = {}, delta: Anthropic.RawContentBlockDelta): JsonObject {
  if (delta.type !== 'input_json_delta') return mergeDelta(block, { ...delta, type: block.type });
  return { ...block, input: (typeof block.input === 'string' ? block.input : '') + delta.partial_json };
}

function decode(
  { content, stop_reason, stop_details, usage, model }: Anthropic.Message,
  headers: Headers,
): AdapterReply {
  const uses = content.filter((block) => block.type === 'tool_use');
  const calls = toolCalls(uses.map(({ id, name, input }) => ({ id, name, args: input })));
  const cachedTokens = usage?.cache_read_input_tokens ?? 0;
  const cacheWriteTokens = usage?.cache_creation_input_tokens ?? 0;
  const native = content.map((block) => {
    const call = block.type === 'tool_use' && calls[uses.indexOf(block)];
    return call ? { ...block, id: call.id, input: asObject(call.args) } : block;
  });
  const turn: AdapterReply = {
    text: content.map((block) => (block.type === 'text' ? block.text : '')).join(''),
    calls,
    stop: STOPS[stop_reason ?? ''] ?? 'done',
    usage: {
      // Unlike the others, Anthropic leaves what the cache read or wrote out of its input count.
      inputTokens: (usage?.input_tokens ?? 0) + cachedTokens + cacheWriteTokens,
      cachedTokens,
      outputTokens: usage?.output_tokens ?? 0,
      ...reportedCost(usage, headers),
    },
    native,
    model,
    cacheWriteTokens,
  };
  if (turn.stop === 'blocked') turn.blockedBy = ['refusal', stop_details?.category].filter(Boolean).join(': ');
  const nativeWithout = native.filter(({ type }) => type !== 'thinking' && type !== 'redacted_thinking');
  if (nativeWithout.length < native.length) turn.keptReasoning = { tokens: unexplainedOutput(turn), nativeWithout };
  return turn;
}
