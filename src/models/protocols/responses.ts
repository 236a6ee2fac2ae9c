import type { Response, ResponseInputItem } from 'openai/resources/responses/responses';
import type { Message, Reply } from '../model.ts';
import { argumentsText, toolCalls } from '../turns.ts';
import { openaiClient } from './openai-client.ts';
import type { Protocol, Turn } from './protocol.ts';

/** OpenAI's Responses API, without its stored state: each request carries the whole conversation. */
export const connect: Protocol = (endpoint, wire) => {
  const client = openaiClient(endpoint, wire);
  return async ({ system, messages, tools, maxOutputTokens, signal }) => {
    const response = await client.responses.create(
      {
        model: endpoint.model,
        instructions: system,
        input: messages.flatMap(encode),
        tools: tools.length > 0 ? tools.map((tool) => ({ type: 'function', ...tool, strict: false })) : undefined,
        max_output_tokens: maxOutputTokens,
        store: false,
        include: ['reasoning.encrypted_content'],
      },
      { signal },
    );
    return decode(response);
  };
};

function encode(message: Message): ResponseInputItem[] {
  if (message.role === 'user') return [{ role: 'user', content: message.text }];
  if (message.role === 'assistant') return encodeReply(message.reply);
  return message.results.map(({ call, text }) => ({ type: 'function_call_output', call_id: call.id, output: text }));
}

function encodeReply({ text, calls, native }: Reply): ResponseInputItem[] {
  if (Array.isArray(native)) return native;
  const items = calls.map(({ id, name, args }) => {
    return { type: 'function_call', call_id: id, name, arguments: argumentsText(args) } as const;
  });
  return text ? [{ role: 'assistant', content: text }, ...items] : items;
}

function decode({ output, incomplete_details, usage, model }: Response): Turn {
  const parts = output.flatMap((item) => (item.type === 'message' ? item.content : []));
  const sent = output.filter((item) => item.type === 'function_call');
  const calls = toolCalls(sent.map((item) => ({ id: item.call_id, name: item.name, args: item.arguments })));
  const blocked = incomplete_details?.reason === 'content_filter' || parts.some(({ type }) => type === 'refusal');

  const native = output
    // Without its content, a reasoning item only points at state that was not stored.
    .filter((item) => item.type !== 'reasoning' || item.encrypted_content)
    .map((item) => {
      const call = item.type === 'function_call' && calls[sent.indexOf(item)];
      return call ? { ...item, call_id: call.id, arguments: argumentsText(call.args, item.arguments) } : item;
    });

  return {
    text: parts.map((part) => (part.type === 'output_text' ? part.text : '')).join(''),
    calls,
    stop: blocked ? 'blocked' : incomplete_details ? 'length' : 'done',
    usage: {
      inputTokens: usage?.input_tokens ?? 0,
      cachedTokens: usage?.input_tokens_details?.cached_tokens ?? 0,
      outputTokens: usage?.output_tokens ?? 0,
    },
    native,
    model,
    cacheWriteTokens: usage?.input_tokens_details?.cache_write_tokens,
  };
}
