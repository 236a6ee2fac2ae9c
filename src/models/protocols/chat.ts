import type {
  ChatCompletion,
  ChatCompletionAssistantMessageParam,
  ChatCompletionChunk,
  ChatCompletionCreateParamsStreaming,
  ChatCompletionMessageFunctionToolCall,
  ChatCompletionMessageParam,
} from 'openai/resources/chat/completions';
import { isRecord, parseJson } from '../../util/json.ts';
import type { Endpoint } from '../endpoint.ts';
import { DONE_EVENT } from '../events.ts';
import { Failure, UNFINISHED_STREAM } from '../failure.ts';
import { asObject, asObjects, type JsonObject, mergeDelta } from '../json.ts';
import type { Message, Reply } from '../model.ts';
import { isShortReasoning, withoutReasoning } from '../thinking.ts';
import { tokensIn } from '../tokens.ts';
import { argumentsText, toolCalls } from '../turns.ts';
import { effortsFor, openaiClient } from './openai-client.ts';
import { type AdapterReply, cacheKey, type Protocol, reportedCost } from './protocol.ts';

/** What compatible servers really send is looser than OpenAI's types. */
interface ChatMessage extends Omit<ChatCompletionAssistantMessageParam, 'tool_calls'> {
  tool_calls?: Partial<ChatCompletionMessageFunctionToolCall>[] | null;
  reasoning?: string;
  reasoning_content?: string;
  reasoning_details?: unknown[];
}

const CACHE = { type: 'ephemeral' };
/** Gateways pass on the reasons of the vendor behind them. */
const STOPS: [RegExp, Reply['stop']][] = [
  [/length|max_tokens/i, 'length'],
  [/filter|refusal|safety|recitation|prohibited|blocklist|guardrail|sensitive/i, 'blocked'],
  [/malformed/i, 'malformed'],
];

/** Chat Completions: any OpenAI-compatible server, and Azure. */
export const connect: Protocol = (endpoint, fetchFor) => {
  const isFinal = (event: JsonObject) => event === DONE_EVENT || Boolean(asObjects(event.choices)[0]?.finish_reason);
  const client = openaiClient(endpoint, fetchFor({ isFinal, hasTrailingEvents: true }));
  // Claude caches only what is marked, also behind a gateway.
  const isClaude = /claude/i.test(endpoint.model);
  const isOpenai = endpoint.provider === 'azure' || /(?:^|\/)(?:gpt-\d|o\d)/.test(endpoint.model);
  let givesReasons = false;
  return {
    encode(request) {
      const { system, messages, tools, maxOutputTokens } = request;
      const content = isClaude ? [{ type: 'text', text: system, cache_control: CACHE }] : system;
      return {
        model: endpoint.model,
        messages: [...(system ? [{ role: 'system', content }] : []), ...messages.flatMap(encode)],
        tools: tools.length > 0 ? tools.map((tool) => ({ type: 'function', function: tool })) : undefined,
        // More servers know this name than its successor. The others say so, and then get the new one.
        max_tokens: maxOutputTokens,
        stream_options: { include_usage: true },
        cache_control: isClaude ? CACHE : undefined,
        prompt_cache_key: isOpenai ? cacheKey(request) : undefined,
      };
    },
    reasoningForms: ({ reasoning }) => effortsFor(reasoning).map((effort) => ({ reasoning_effort: effort })),
    async send(body, signal) {
      const parameters = { ...body, stream: true } as ChatCompletionCreateParamsStreaming;
      const { data, response } = await client.chat.completions.create(parameters, { signal }).withResponse();
      const { completion, streamed } = await assemble(data);
      const turn = decode(completion, response.headers, endpoint);
      const hasReason = Boolean(completion.choices[0]?.finish_reason);
      givesReasons ||= hasReason;
      if (streamed && !hasReason && looksUnfinished(turn, givesReasons)) {
        throw new Failure({ url: endpoint.url, status: 200, error: UNFINISHED_STREAM });
      }
      return turn;
    },
  };
};

function encode(message: Message): ChatCompletionMessageParam[] {
  if (message.role === 'user') return [{ role: 'user', content: message.text }];
  if (message.role === 'assistant') return [encodeReply(message.reply)];
  return message.results.map(({ call, text }) => ({ role: 'tool', tool_call_id: call.id, content: text }));
}

/** Every field goes back, known or not. Only what a server would refuse to read again is repaired. */
function encodeReply({ text, calls, native }: Reply): ChatCompletionAssistantMessageParam {
  const { tool_calls: sent, ...message } = (isRecord(native) ? native : { content: text }) as Partial<ChatMessage>;
  const repaired = calls.map(({ id, name, args }, index) => {
    const call = sent?.[index];
    const written = argumentsText(args, call?.function?.arguments);
    return { ...call, id, type: 'function' as const, function: { ...call?.function, name, arguments: written } };
  });
  return { ...message, role: 'assistant', tool_calls: repaired.length > 0 ? repaired : undefined };
}

/** The SDK's own helper keeps only the last piece of a field that it does not know, such as the reasoning. */
async function assemble(chunks: AsyncIterable<ChatCompletionChunk | ChatCompletion>) {
  let whole: JsonObject = {};
  let choice: JsonObject | undefined;
  let streamed = false;
  for await (const { choices, model, usage } of chunks) {
    whole = mergeDelta(whole, { model, usage });
    const [first] = asObjects(choices);
    if (!first) continue;
    const { delta, message, ...rest } = first;
    streamed ||= !message;
    // A server that does not stream sends the whole message at once.
    choice = message ? first : mergeDelta(choice ?? {}, { ...rest, message: delta });
  }
  if (!choice) throw new Error('it holds no choice');

  const message = asObject(choice.message);
  const calls = asObjects(message.tool_calls).map(({ index: _, ...call }) => call);
  const assembled = { ...choice, message: calls.length > 0 ? { ...message, tool_calls: calls } : message };
  return { completion: { ...whole, choices: [assembled] } as unknown as ChatCompletion, streamed };
}

/** A gateway may close a broken stream with `[DONE]`. But some servers never give a finish reason. */
function looksUnfinished({ text, native }: AdapterReply, givesReasons: boolean): boolean {
  const calls = (native as ChatMessage).tool_calls ?? [];
  if (calls.length === 0) return givesReasons || !withoutReasoning(text).trim();
  return calls
    .map((call) => call.function?.arguments)
    .some((args) => typeof args === 'string' && parseJson(args) === undefined);
}

function decode(
  { choices, usage, model }: ChatCompletion,
  headers: Headers,
  { contextWindow }: Endpoint,
): AdapterReply {
  const [choice] = choices;
  const native = choice?.message as ChatMessage;
  const content = native.content ?? '';
  const prompt = usage?.prompt_tokens ?? 0;
  const finish = native.refusal ? 'refusal' : (choice?.finish_reason ?? '');
  const stop = STOPS.find(([reason]) => reason.test(finish))?.[1] ?? 'done';
  return {
    text: typeof content === 'string' ? content : content.map((part) => ('text' in part ? part.text : '')).join(''),
    calls: toolCalls(native.tool_calls?.map(({ id, function: f }) => ({ id, name: f?.name, args: f?.arguments }))),
    stop,
    ...(stop === 'blocked' && { blockedBy: String(asObject(choice).native_finish_reason ?? finish) }),
    usage: {
      inputTokens: prompt,
      cachedTokens: usage?.prompt_tokens_details?.cached_tokens ?? 0,
      // Gemini's compatible route counts reasoning in the total only.
      outputTokens: Math.max(usage?.completion_tokens ?? 0, (usage?.total_tokens ?? 0) - prompt),
      ...reportedCost(usage, headers),
    },
    ...nativeTurn(native, usage?.completion_tokens_details?.reasoning_tokens, contextWindow),
    model,
    cacheWriteTokens: usage?.prompt_tokens_details?.cache_write_tokens,
  };
}

/** Servers that use `reasoning_content` or `reasoning_details` read them again, and some refuse a turn without them. */
function nativeTurn(
  native: ChatMessage,
  counted: number | undefined,
  window: number,
): Pick<AdapterReply, 'native' | 'keptReasoning'> {
  const { reasoning, reasoning_content, reasoning_details, ...rest } = native;
  const content = typeof rest.content === 'string' ? withoutReasoning(rest.content) : rest.content;
  const bare = { ...rest, content };
  if (reasoning_content || reasoning_details?.length) {
    const tokens = counted || tokensIn(reasoning_content || reasoning || reasoning_details);
    const nativeWithout = reasoning_content ? { ...bare, reasoning_content: '' } : bare;
    return { native, keptReasoning: { tokens, nativeWithout } };
  }
  const optional = [reasoning, content === rest.content ? '' : rest.content];
  return { native: isShortReasoning(optional, window) ? native : { ...bare, reasoning_content } };
}
