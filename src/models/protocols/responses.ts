import type {
  Response,
  ResponseCreateParamsStreaming,
  ResponseInputItem,
  ResponseOutputItem,
  ResponseStreamEvent,
} from 'openai/resources/responses/responses';
import type { JsonObject } from '../json.ts';
import type { Message, Reply } from '../model.ts';
import { argumentsText, toolCalls } from '../turns.ts';
import { effortsFor, openaiClient } from './openai-client.ts';
import { type AdapterReply, cacheKey, type Protocol, reportedCost } from './protocol.ts';

/** OpenAI's Responses API, without its stored state: each request carries the whole conversation. */
export const connect: Protocol = (endpoint, fetchFor) => {
  const isFinal = ({ type }: JsonObject) => type === 'response.completed' || type === 'response.incomplete';
  const client = openaiClient(endpoint, fetchFor({ isFinal }));
  return {
    encode(request) {
      const { system, messages, tools, maxOutputTokens } = request;
      return {
        model: endpoint.model,
        instructions: system,
        input: messages.flatMap(encode),
        tools: tools.length > 0 ? tools.map((tool) => ({ type: 'function', ...tool, strict: false })) : undefined,
        max_output_tokens: maxOutputTokens,
        store: false,
        include: ['reasoning.encrypted_content'],
        prompt_cache_key: cacheKey(request),
      };
    },
    reasoningForms: ({ reasoning }) => effortsFor(reasoning).map((effort) => ({ reasoning: { effort } })),
    async send(body, signal) {
      const parameters = { ...body, stream: true } as ResponseCreateParamsStreaming;
      const { data, response } = await client.responses.create(parameters, { signal }).withResponse();
      return decode(await assemble(data), response.headers);
    },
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

/** The last event repeats the whole response, but some gateways leave the items out of it. */
async function assemble(events: AsyncIterable<ResponseStreamEvent | Response>): Promise<Response> {
  const items: ResponseOutputItem[] = [];
  for await (const event of events) {
    if ('output' in event) return event as Response;
    if (event.type === 'response.output_item.done') items.push(event.item);
    if (event.type === 'response.completed' || event.type === 'response.incomplete') {
      return event.response.output?.length ? event.response : { ...event.response, output: items };
    }
  }
  throw new Error('it holds no response');
}

function decode({ output, status, incomplete_details, usage, model }: Response, headers: Headers): AdapterReply {
  const parts = output.flatMap((item) => (item.type === 'message' ? item.content : []));
  const sent = output.filter((item) => item.type === 'function_call');
  const calls = toolCalls(sent.map((item) => ({ id: item.call_id, name: item.name, args: item.arguments })));
  const reasons = [incomplete_details?.reason, ...parts.map(({ type }) => type)];
  const blockedBy = reasons.find((reason) => reason === 'content_filter' || reason === 'refusal');

  const native = output
    // Without its content, a reasoning item only points at state that was not stored.
    .filter((item) => item.type !== 'reasoning' || item.encrypted_content)
    .map((item) => {
      const call = item.type === 'function_call' && calls[sent.indexOf(item)];
      return call ? { ...item, call_id: call.id, arguments: argumentsText(call.args, item.arguments) } : item;
    });
  // An item with an id is refused without the reasoning that came before it.
  const nativeWithout = native.filter(({ type }) => type !== 'reasoning').map((item) => ({ ...item, id: undefined }));
  const tokens = usage?.output_tokens_details?.reasoning_tokens ?? 0;

  return {
    text: parts.map((part) => (part.type === 'output_text' ? part.text : '')).join(''),
    calls,
    stop: blockedBy ? 'blocked' : incomplete_details || status === 'incomplete' ? 'length' : 'done',
    ...(blockedBy && { blockedBy }),
    usage: {
      inputTokens: usage?.input_tokens ?? 0,
      cachedTokens: usage?.input_tokens_details?.cached_tokens ?? 0,
      outputTokens: usage?.output_tokens ?? 0,
      ...reportedCost(usage, headers),
    },
    native,
    ...(nativeWithout.length < native.length && { keptReasoning: { tokens, nativeWithout } }),
    model,
    cacheWriteTokens: usage?.input_tokens_details?.cache_write_tokens,
  };
}
