import type { Failure } from './failure.ts';
import { asObject, type JsonObject } from './json.ts';

/** What a request can do without. Never `store`: dropping that would leave the code with the provider. */
const OPTIONAL = ['max_tokens', 'max_completion_tokens', 'max_output_tokens', 'include', 'cache_control'];
const OUTPUT_LIMITS = OPTIONAL.slice(0, 3);
const MESSAGE_FIELDS = ['role', 'content', 'tool_calls', 'tool_call_id'];

const UNSUPPORTED =
  /unsupported|not (?:supported|permitted|allowed)|unrecognized|unknown (?:param|field|name|arg)|unexpected (?:keyword|field)|extra_forbidden/i;
const OUTPUT_CEILING =
  /at most (\d+) completion tokens|max_tokens: \d+ > (\d+)|range of max_tokens [a-z ]+\[1, ?(\d+)\]/i;
const USER_AFTER_TOOL = /role 'user' after role 'tool'/i;
const STALE_THINKING = /invalid\W+signature\W+in\W+thinking/i;
const WANTS_RESPONSES = /\/v1\/responses|chatCompletion operation does not work/i;

/**
 * What one server has said it cannot take, applied to every later request. Each lesson is drawn from the request that
 * failed, not from what is known by now, so parallel requests that fail the same way all learn the same thing.
 */
export class Quirks {
  /** The model calls tools only through the Responses API. */
  wantsResponses = false;
  readonly #refused = new Set<string>();
  readonly #staleSignatures = new Set<unknown>();
  #outputCeiling = Number.POSITIVE_INFINITY;
  #userMayFollowTool = true;

  apply(body: JsonObject): JsonObject {
    const renamed = this.#refused.has('max_tokens') && { max_completion_tokens: body.max_tokens };
    const fitted = this.#withoutRefused({ ...body, ...renamed });
    for (const name of OUTPUT_LIMITS) {
      if (typeof fitted[name] === 'number') fitted[name] = Math.min(fitted[name], this.#outputCeiling);
    }
    if (body.messages) fitted.messages = this.#fitMessages(messagesOf(body));
    return fitted;
  }

  /** If the failure shows how to do better, remembers that and says what will change. */
  learn({ status, text, sent, url }: Failure): string | undefined {
    if (status !== 400 && status !== 404 && status !== 422) return undefined;

    if (WANTS_RESPONSES.test(text) && url.pathname.endsWith('/v1/chat/completions')) {
      this.wantsResponses = true;
      return 'The model needs the Responses API; switching to it.';
    }
    const ceiling = Number(OUTPUT_CEILING.exec(text)?.slice(1).join(''));
    if (ceiling > 0 && OUTPUT_LIMITS.some((name) => Number(sent[name]) > ceiling)) {
      this.#outputCeiling = ceiling;
      return `The model writes at most ${ceiling} tokens; asking for no more.`;
    }
    if (USER_AFTER_TOOL.test(text)) {
      this.#userMayFollowTool = false;
      return 'The server wants a turn of the model after each tool result; adding one.';
    }
    // Claude's thinking is signed together with all that came before it, which changes when old results give way.
    const signatures = messagesOf(sent)
      .flatMap(blocksOf)
      .flatMap(({ signature }) => signature ?? []);
    if (STALE_THINKING.test(text) && signatures.length > 0) {
      for (const signature of signatures) this.#staleSignatures.add(signature);
      return "The model's earlier thinking no longer fits the conversation; leaving it out.";
    }
    const refused = UNSUPPORTED.test(text) && optionalFields(sent).find((name) => names(text, name));
    if (!refused) return undefined;
    this.#refused.add(refused);
    return `The server does not take ${refused}; ${refused === 'max_tokens' ? 'using max_completion_tokens' : 'leaving it out'}.`;
  }

  #fitMessages(messages: JsonObject[]): JsonObject[] {
    return messages.flatMap((message, index) => {
      const clashes = !this.#userMayFollowTool && message.role === 'user' && messages[index - 1]?.role === 'tool';
      return clashes
        ? [{ role: 'assistant', content: '…' }, message]
        : [this.#withoutRefused(this.#withoutStale(message))];
    });
  }

  #withoutStale(message: JsonObject): JsonObject {
    const blocks = blocksOf(message);
    if (!blocks.some(({ signature }) => this.#staleSignatures.has(signature))) return message;
    return { ...message, content: blocks.filter(({ type }) => type !== 'thinking' && type !== 'redacted_thinking') };
  }

  #withoutRefused(object: JsonObject): JsonObject {
    return Object.fromEntries(Object.entries(object).filter(([name]) => !this.#refused.has(name)));
  }
}

/** Some servers refuse fields of a turn that they wrote themselves. */
function optionalFields(sent: JsonObject): string[] {
  const echoed = messagesOf(sent).flatMap(Object.keys);
  return [...OPTIONAL.filter((name) => name in sent), ...echoed.filter((name) => !MESSAGE_FIELDS.includes(name))];
}

const messagesOf = ({ messages }: JsonObject): JsonObject[] => (Array.isArray(messages) ? messages.map(asObject) : []);
const blocksOf = ({ content }: JsonObject): JsonObject[] => (Array.isArray(content) ? content.map(asObject) : []);
const names = (text: string, field: string): boolean => text.split(/\W+/).includes(field);
