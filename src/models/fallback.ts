import { type Message, ModelError, type ModelRequest, type Reply, type ToolCall } from './model.ts';
import { type RetriedRequest, UnavailableError } from './retry.ts';

/** How long the first model is waited for, in seconds. */
const SHORT_WAIT = 8;

type Complete = (request: RetriedRequest) => Promise<Reply>;

/**
 * Asks `first`, and `fallback` once the first is unavailable. The switch holds for one review, which its signal
 * identifies, because each change of model loses the prompt cache.
 */
export function withFallback(first: Complete, fallback: Complete, fallbackModel: string): Complete {
  const states = new WeakMap<AbortSignal, 'switched' | 'fallback-failed'>();

  async function askFirst(request: ModelRequest): Promise<Reply> {
    const state = () => states.get(request.signal);
    const shouldGiveUp = (waited: number) => state() === 'switched' || (!state() && waited > SHORT_WAIT);
    try {
      return await first({ ...request, shouldGiveUp, messages: forModel(undefined, request.messages) });
    } catch (error) {
      if (!(error instanceof UnavailableError) || state() === 'fallback-failed') throw error;
      states.set(request.signal, 'switched');
      request.onRetry?.(`${error.message} Switching to ${fallbackModel}.`);
      return askFallback(request);
    }
  }

  async function askFallback(request: ModelRequest): Promise<Reply> {
    try {
      return {
        ...(await fallback({ ...request, messages: forModel(fallbackModel, request.messages) })),
        fallbackModel,
      };
    } catch (error) {
      if (!(error instanceof UnavailableError || (error instanceof ModelError && error.kind === 'fatal'))) throw error;
      // The first model may be back, and is now worth waiting for.
      states.set(request.signal, 'fallback-failed');
      request.onRetry?.(`The fallback model failed too: ${error.message} Going back to the first model.`);
      return askFirst(request);
    }
  }

  return (request) => (states.get(request.signal) === 'switched' ? askFallback(request) : askFirst(request));
}

/** The other model's turns keep only their text and calls: its reasoning is signed, and its ids may be refused. */
function forModel(fallbackModel: string | undefined, messages: Message[]): Message[] {
  const isForeign = (message?: Message) =>
    message?.role === 'assistant' && message.reply.fallbackModel !== fallbackModel;
  return messages.map((message, turn) => {
    // Nine letters and digits, the one shape that every server takes.
    const renamed = (call: ToolCall, replyTurn: number, index: number) => {
      return { ...call, id: `t${String(replyTurn * 10_000 + index).padStart(8, '0')}` };
    };
    if (message.role === 'assistant' && isForeign(message)) {
      const calls = message.reply.calls.map((call, index) => renamed(call, turn, index));
      return { ...message, reply: { ...message.reply, calls, native: undefined } };
    }
    if (message.role !== 'tool' || !isForeign(messages[turn - 1])) return message;
    const results = message.results.map(({ call, text }, index) => ({ call: renamed(call, turn - 1, index), text }));
    return { ...message, results };
  });
}
