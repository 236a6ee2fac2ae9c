import type {
  ChatCompletion,
  ChatCompletionAssistantMessageParam,
  ChatCompletionMessageFunctionToolCall,
  ChatCompletionMessageParam,
} from 'openai/resources/chat/completions';
import type { Message, Reply } from '../model.ts';
import { argumentsText, toolCalls } from '../turns.ts';
import { openaiClient } from './openai-client.ts';
import type { Protocol, Turn } from './protocol.ts';

/** What compatible servers really send is looser than OpenAI's types. */
interface Native extends Omit<ChatCompletionAssistantMessageParam, 'tool_calls'> {
  tool_calls?: Partial<ChatCompletionMessageFunctionToolCall>[] | null;
}

const STOPS: Record<string, Reply['stop']> = { length: 'length', content_filter: 'blocked' };

/** Chat Completions: any OpenAI-compatible server, and Azure. */
export const connect: Protocol = (endpoint, wire) => {
  const client = openaiClient(endpoint, wire);
  return async ({ system, messages, tools, maxOutputTokens, signal }) => {
    const completion = await client.chat.completions.create(
      {
        model: endpoint.model,
        messages: [{ role: 'system', content: system }, ...messages.flatMap(encode)],
        tools: tools.length > 0 ? tools.map((tool) => ({ type: 'function', function: tool })) : undefined,
        // More servers know this name than its successor. The others say so, and then get the new one.
        max_tokens: maxOutputTokens,
      },
      { signal },
    );
    return decode(completion);
  };
};

function encode(message: Message): ChatCompletionMessageParam[] {
  if (message.role === 'user') return [{ role: 'user', content: message.text }];
  if (message.role === 'assistant') return [encodeReply(message.reply)];
  return message.results.map(({ call, text }) => ({ role: 'tool', tool_call_id: call.id, content: text }));
}

/** Every field goes back, known or not. Only what a server would refuse to read again is mended. */
function encodeReply({ text, calls, native = { content: text } }: Reply): ChatCompletionAssistantMessageParam {
  const { tool_calls: sent, ...message } = native as Native;
  const mended = calls.map(({ id, name, args }, index) => {
    const call = sent?.[index];
    const written = argumentsText(args, call?.function?.arguments);
    return { ...call, id, type: 'function' as const, function: { ...call?.function, name, arguments: written } };
  });
  return { ...message, role: 'assistant', tool_calls: mended.length > 0 ? mended : undefined };
}

function decode({ choices, usage, model }: ChatCompletion): Turn {
  const [choice] = choices;
  const native = (choice?.message ?? undefined) as Native | undefined;
  const content = native?.content ?? '';
  const prompt = usage?.prompt_tokens ?? 0;
  const finish = choice?.finish_reason ?? '';
  return {
    text: typeof content === 'string' ? content : content.map((part) => ('text' in part ? part.text : '')).join(''),
    calls: toolCalls(native?.tool_calls?.map(({ id, function: f }) => ({ id, name: f?.name, args: f?.arguments }))),
    stop: native?.refusal ? 'blocked' : (STOPS[finish] ?? (/malformed/i.test(finish) ? 'malformed' : 'done')),
    usage: {
      inputTokens: prompt,
      cachedTokens: usage?.prompt_tokens_details?.cached_tokens ?? 0,
      // Gemini's compatible route counts reasoning in the total only.
      outputTokens: Math.max(usage?.completion_tokens ?? 0, (usage?.total_tokens ?? 0) - prompt),
    },
    native,
    model,
    cacheWriteTokens: usage?.prompt_tokens_details?.cache_write_tokens,
  };
}
