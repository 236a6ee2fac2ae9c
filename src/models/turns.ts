import { asObject, isObject, parseJson } from './json.ts';
import type { Message, ToolCall } from './model.ts';

/** Providers refuse an empty turn, and some chat templates two user turns in a row. */
export function tidy(messages: Message[]): Message[] {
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

/** Takes calls as sloppy as servers send them: ids missing or repeated, arguments as text, object or nothing. */
export function toolCalls(sent: { id?: string; name?: string; args?: unknown }[] = []): ToolCall[] {
  return sent.map(({ id, name, args }, index) => ({
    id: id && sent.findIndex((other) => other.id === id) === index ? id : newId(),
    name: name || 'unnamed',
    args: typeof args === 'string' ? (parseJson(args.trim() || '{}') ?? args) : (args ?? {}),
  }));
}

/** A call's arguments for the history: as the model wrote them, unless a server would fail to parse that. */
export function argumentsText(args: unknown, written?: unknown): string {
  return typeof written === 'string' && isObject(parseJson(written)) ? written : JSON.stringify(asObject(args));
}

function isEmpty(message: Message): boolean {
  if (message.role === 'tool') return message.results.length === 0;
  if (message.role === 'user') return !message.text.trim();
  return !message.reply.text.trim() && message.reply.calls.length === 0;
}

/** Nine letters and digits, the only shape that Mistral's template takes. */
const newId = (): string => Math.random().toString(36).slice(2, 11).padEnd(9, '0');
