import { parseBody } from '../events.ts';
import { asObject, asObjects, type JsonObject, mergeDelta } from '../json.ts';
import type { Message } from '../model.ts';
import { isShortReasoning, withoutReasoning } from '../thinking.ts';
import { toolCalls } from '../turns.ts';
import { type AdapterReply, type Protocol, rootOf } from './protocol.ts';

interface OllamaMessage {
  content?: string;
  thinking?: string;
  tool_calls?: { id?: string; function: { name: string; arguments?: unknown } }[];
}

interface ChatResponse {
  message: OllamaMessage;
  done_reason?: string;
  prompt_eval_count?: number;
  prompt_eval_cached_count?: number;
  eval_count?: number;
}

/** Ollama's own API. Its OpenAI-compatible one cannot set the window, and cuts a longer prompt in silence. */
export const connect: Protocol = ({ url, key, model, contextWindow }, fetchFor) => {
  const headers = { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) };
  const send = fetchFor({ isFinal: ({ done }) => done === true });
  return {
    encode: ({ system, messages, tools, maxOutputTokens }) => ({
      model,
      messages: [...(system ? [{ role: 'system', content: system }] : []), ...messages.flatMap(encode)],
      tools: tools.length > 0 ? tools.map((tool) => ({ type: 'function', function: tool })) : undefined,
      options: { num_ctx: contextWindow, num_predict: maxOutputTokens },
      stream: true,
      // Fail on a prompt that does not fit, so that it can be split.
      truncate: false,
      shift: false,
    }),
    reasoningForms: ({ reasoning }) => [{ think: reasoning === 'off' ? false : reasoning }],
    async send(body, signal) {
      const request = { method: 'POST', headers, body: JSON.stringify(body), signal };
      const response = await send(`${rootOf(url)}/api/chat`, request);
      return decode(assemble(parseBody(await response.text())?.events ?? []), contextWindow);
    },
  };
};

function encode(message: Message): object[] {
  if (message.role === 'user') return [{ role: 'user', content: message.text }];
  if (message.role === 'tool') {
    return message.results.map(({ call, text }) => {
      return { role: 'tool', tool_call_id: call.id, tool_name: call.name, content: text };
    });
  }
  const { text, calls, native } = message.reply;
  const { tool_calls: sent, ...rest } = (native ?? { content: text }) as OllamaMessage;
  const repaired = calls.map(({ id, name, args }, index) => {
    return { id, function: { ...sent?.[index]?.function, name, arguments: asObject(args) } };
  });
  return [{ ...rest, role: 'assistant', tool_calls: repaired.length > 0 ? repaired : undefined }];
}

/** Text comes in pieces, but each call comes whole. */
function assemble(events: JsonObject[]): ChatResponse {
  const pieces = events.filter(({ message }) => message).map(({ message }) => asObject(message));
  const calls = pieces.flatMap(({ tool_calls }) => asObjects(tool_calls));
  const message = { ...pieces.reduce(mergeDelta), tool_calls: calls.length > 0 ? calls : undefined };
  return { ...events.at(-1), message } as ChatResponse;
}

function decode(answer: ChatResponse, window: number): AdapterReply {
  const { message } = answer;
  const content = withoutReasoning(message.content ?? '');
  const reasoning = [message.thinking, content === message.content ? '' : message.content];
  return {
    text: message.content ?? '',
    calls: toolCalls(message.tool_calls?.map(({ id, function: f }) => ({ id, name: f.name, args: f.arguments }))),
    stop: answer.done_reason === 'length' ? 'length' : 'done',
    usage: {
      inputTokens: answer.prompt_eval_count ?? 0,
      cachedTokens: answer.prompt_eval_cached_count ?? 0,
      outputTokens: answer.eval_count ?? 0,
    },
    native: isShortReasoning(reasoning, window) ? message : { ...message, content, thinking: undefined },
  };
}
