import { isRecord, parseJson } from '../util/json.ts';
import { asObject } from './json.ts';
import type { Message, ModelRequest, Reply, ToolCall } from './model.ts';

/** Providers refuse an empty turn, and some chat templates two user turns in a row. */
export function normalizeTurns(messages: Message[]): Message[] {
  const kept: Message[] = [];
  for (const message of messages) {
    if (isEmpty(message)) continue;
    const last = kept.at(-1);
    if (message.role === 'user' && last?.role === 'user') {
      kept[kept.length - 1] = { role: 'user', text: `${last.text}\n\n${message.text}` };
    } else kept.push(message);
  }
  return kept;
}

const isUserAfterTool = (messages: Message[], index: number): boolean =>
  messages[index]?.role === 'user' && messages[index - 1]?.role === 'tool';

export const hasUserAfterTool = (messages: Message[]): boolean =>
  messages.some((_, index) => isUserAfterTool(messages, index));

/** The ways to send a user turn that follows tool results, in the order in which they are tried. */
export const TURN_ORDERS = [(messages: Message[]) => messages, withReplyBetween, withTextInResult];

function withReplyBetween(messages: Message[]): Message[] {
  const usage = { inputTokens: 0, cachedTokens: 0, outputTokens: 0 };
  const reply: Reply = { text: '…', calls: [], stop: 'done', usage };
  return messages.flatMap((message, index): Message[] => {
    return isUserAfterTool(messages, index) ? [{ role: 'assistant', reply }, message] : [message];
  });
}

function withTextInResult(messages: Message[]): Message[] {
  return messages.flatMap((message, index): Message[] => {
    const next = messages[index + 1];
    if (isUserAfterTool(messages, index)) return [];
    if (message.role !== 'tool' || next?.role !== 'user') return [message];
    const results = message.results.map((result) => {
      return result === message.results.at(-1) ? { ...result, text: `${result.text}\n\n${next.text}` } : result;
    });
    return [{ role: 'tool', results }];
  });
}

/** For a chat template that has no place for a system message. */
export function withSystemAsUser<T extends ModelRequest>(request: T): T {
  return {
    ...request,
    system: '',
    messages: normalizeTurns([{ role: 'user', text: request.system }, ...request.messages]),
  };
}

/** Ids may be missing or repeated, and arguments may be text, an object or missing. */
export function toolCalls(sent: { id?: string; name?: string; args?: unknown }[] = []): ToolCall[] {
  return sent.map(({ id, name, args }, index) => ({
    id: id && sent.findIndex((other) => other.id === id) === index ? id : newId(),
    name: name || 'unnamed',
    args: typeof args === 'string' ? (parseJson(args.trim() || '{}') ?? args) : (args ?? {}),
  }));
}

/** A call's arguments for the history: as the model wrote them, unless a server would fail to parse that. */
export function argumentsText(args: unknown, written?: unknown): string {
  return typeof written === 'string' && isRecord(parseJson(written)) ? written : JSON.stringify(asObject(args));
}

function isEmpty(message: Message): boolean {
  if (message.role === 'tool') return message.results.length === 0;
  if (message.role === 'user') return !message.text.trim();
  return !message.reply.text.trim() && message.reply.calls.length === 0;
}

/** Nine letters and digits, the only shape that Mistral's template takes. */
const newId = (): string => Math.random().toString(36).slice(2, 11).padEnd(9, '0');
