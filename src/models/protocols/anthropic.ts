import Anthropic from '@anthropic-ai/sdk';
import { asObject } from '../json.ts';
import type { Message, Reply } from '../model.ts';
import { toolCalls } from '../turns.ts';
import { type Protocol, rootOf, SDK_OPTIONS, type Turn, withHeaders } from './protocol.ts';

const CACHE = { type: 'ephemeral' } as const;
const STOPS: Record<string, Reply['stop']> = {
  max_tokens: 'length',
  model_context_window_exceeded: 'length',
  refusal: 'blocked',
};

/** Anthropic's Messages API. */
export const connect: Protocol = ({ url, key, headers, model }, wire) => {
  const client = new Anthropic({
    ...SDK_OPTIONS,
    baseURL: rootOf(url),
    openTelemetry: false,
    fetch: withHeaders(wire, {
      ...headers,
      authorization: `Bearer ${key}`,
      // Gateways may know only the older header.
      'x-api-key': url.host === 'api.anthropic.com' ? undefined : key,
    }),
  });

  return async ({ system, messages, tools, maxOutputTokens, signal }) => {
    const declared = tools.map(({ parameters, ...tool }) => {
      return { ...tool, input_schema: { ...parameters, type: 'object' as const } };
    });
    const message = await client.messages.create(
      {
        model,
        max_tokens: maxOutputTokens,
        // Two cache marks: after the tools and system prompt, which all batches share, and after the last turn.
        system: system ? [{ type: 'text', text: system, cache_control: CACHE }] : undefined,
        cache_control: CACHE,
        tools: declared.length > 0 ? declared : undefined,
        messages: alternate(messages),
      },
      { signal },
    );
    return decode(message);
  };
};

/** Tool results and the text after them make one user turn. */
function alternate(messages: Message[]): Anthropic.MessageParam[] {
  const turns: { role: 'user' | 'assistant'; content: Anthropic.ContentBlockParam[] }[] = [];
  for (const message of messages) {
    const role = message.role === 'assistant' ? 'assistant' : 'user';
    const content = encode(message).filter((block) => block.type !== 'text' || block.text.trim());
    const last = turns.at(-1);
    if (last?.role === role) last.content.push(...content);
    else turns.push({ role, content });
  }
  return turns;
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

function decode({ content, stop_reason, usage, model }: Anthropic.Message): Turn {
  const uses = content.filter((block) => block.type === 'tool_use');
  const calls = toolCalls(uses.map(({ id, name, input }) => ({ id, name, args: input })));
  const cachedTokens = usage?.cache_read_input_tokens ?? 0;
  const cacheWriteTokens = usage?.cache_creation_input_tokens ?? 0;
  return {
    text: content.map((block) => (block.type === 'text' ? block.text : '')).join(''),
    calls,
    stop: STOPS[stop_reason ?? ''] ?? 'done',
    usage: {
      // Unlike the others, Anthropic leaves what the cache read or wrote out of its input count.
      inputTokens: (usage?.input_tokens ?? 0) + cachedTokens + cacheWriteTokens,
      cachedTokens,
      outputTokens: usage?.output_tokens ?? 0,
    },
    native: content.map((block) => {
      const call = block.type === 'tool_use' && calls[uses.indexOf(block)];
      return call ? { ...block, id: call.id, input: asObject(call.args) } : block;
    }),
    model,
    cacheWriteTokens,
  };
}
