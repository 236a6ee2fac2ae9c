import { asObject } from '../json.ts';
import type { Message } from '../model.ts';
import { toolCalls } from '../turns.ts';
import { type Protocol, rootOf, type Turn } from './protocol.ts';

interface Native {
  content?: string;
  tool_calls?: { id?: string; function: { name: string; arguments?: unknown } }[];
}

interface Answer {
  message: Native;
  done_reason?: string;
  prompt_eval_count?: number;
  prompt_eval_cached_count?: number;
  eval_count?: number;
}

/** Ollama's own API. Its OpenAI-compatible one cannot set the window, and cuts a longer prompt in silence. */
export const connect: Protocol = ({ url, key, model, contextWindow }, wire) => {
  const headers = { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) };
  return async ({ system, messages, tools, maxOutputTokens, signal }) => {
    const body = JSON.stringify({
      model,
      messages: [{ role: 'system', content: system }, ...messages.flatMap(encode)],
      tools: tools.length > 0 ? tools.map((tool) => ({ type: 'function', function: tool })) : undefined,
      options: { num_ctx: contextWindow, num_predict: maxOutputTokens },
      stream: false,
      // Fail on a prompt that does not fit, so that it can be split.
      truncate: false,
      shift: false,
    });
    const response = await wire(`${rootOf(url)}/api/chat`, { method: 'POST', headers, body, signal });
    return decode((await response.json()) as Answer);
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
  const { tool_calls: sent, ...rest } = (native ?? { content: text }) as Native;
  const mended = calls.map(({ id, name, args }, index) => {
    return { id, function: { ...sent?.[index]?.function, name, arguments: asObject(args) } };
  });
  return [{ ...rest, role: 'assistant', tool_calls: mended.length > 0 ? mended : undefined }];
}

function decode(answer: Answer): Turn {
  const { message } = answer;
  return {
    text: message.content ?? '',
    calls: toolCalls(message.tool_calls?.map(({ id, function: f }) => ({ id, name: f.name, args: f.arguments }))),
    stop: answer.done_reason === 'length' ? 'length' : 'done',
    usage: {
      inputTokens: answer.prompt_eval_count ?? 0,
      cachedTokens: answer.prompt_eval_cached_count ?? 0,
      outputTokens: answer.eval_count ?? 0,
    },
    native: message,
  };
}
