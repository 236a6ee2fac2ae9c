import type { Failure } from './failure.ts';
import { asObjects, type JsonObject } from './json.ts';
import type { Adapter, AdapterRequest } from './protocols/protocol.ts';
import { hasUserAfterTool, TURN_ORDERS, withSystemAsUser } from './turns.ts';

const OUTPUT_LIMITS = ['max_tokens', 'max_completion_tokens', 'max_output_tokens'];
const HINTS = ['cache_control', 'prompt_cache_key', 'stream_options'];
/** What a request can do without. Never `store`: dropping that would leave the code with the provider. */
const OPTIONAL = [...OUTPUT_LIMITS, ...HINTS, 'include'];
const MESSAGE_FIELDS = ['role', 'content', 'tool_calls', 'tool_call_id'];

const UNSUPPORTED =
  /unsupported|(?:not|n't) (?:support|permitted|allowed|enabled)|unrecognized|unknown (?:param|field|name|arg)|unexpected (?:keyword|field)|extra_forbidden|additional propert/i;
const OUTPUT_CEILING =
  /at most (\d+) completion tokens|max_tokens: \d+ > (\d+)|range of max_tokens [a-z ]+\[1, ?(\d+)\]/i;
const ABOUT_OUTPUT =
  /max_?(?:completion|output|new)?_?tokens|in the (?:completion|output)|(?:output|completion) tokens/i;
const ABOUT_REASONING = /reasoning|\bthink|effort|output_config/i;
const ABOUT_TURN_ORDER =
  /\b(?:roles?|turns?|(?<!\bin )order|consecutive)\b|_order\b|(?:message|invalid) sequence|messages parameter is illegal|alternat|(?:follow|after).{0,30}\btool/i;
const NO_SYSTEM_ROLE =
  /(?:system|developer) (?:role|message|instruction|prompt)s? (?:is |are )?not|roles must alternate/i;
const NO_STREAMING = /cannot use \w+ with stream|verified to stream|stream\W+must be (?:set to )?false/i;
const STALE_THINKING = /invalid\W+signature\W+in\W+thinking/i;
const WANTS_RESPONSES = /v1\/responses|responses api|chatCompletion operation does not work|operation is unsupported/i;
/** llama.cpp and some gateways answer with a 500 when they refuse a parameter, or their chat template a turn. */
const REFUSALS_IN_500 = [UNSUPPORTED, NO_STREAMING, NO_SYSTEM_ROLE, /(?:unexpected|expected last) role/i];

/** A request as it goes to one server, and the choices that were made for it. */
export interface PreparedRequest {
  request: AdapterRequest;
  body: JsonObject;
  outputTokens: number;
  /** Names the way in which reasoning was asked for, if it was. */
  reasoningForm?: string;
  turnOrder: number;
  streamed: boolean;
  systemAsUser: boolean;
}

/**
 * What one server has said it cannot take, applied to every later request. Each change is based on the request that
 * failed, not from what is known by now, so parallel requests that fail the same way all make the same change.
 */
export class Quirks {
  /** `wanted` once the model has asked for the Responses API, and `missing` if the server then had none. */
  responses?: 'wanted' | 'missing';
  mayStream = true;
  outputCeiling = Number.POSITIVE_INFINITY;
  /** Fields, and forms of the reasoning parameter. */
  readonly #refused = new Set<string>();
  readonly #staleSignatures = new Set<unknown>();
  #turnOrder = 0;
  #systemAsUser = false;

  prepare(request: AdapterRequest, adapter: Adapter): PreparedRequest {
    const outputTokens = Math.min(request.maxOutputTokens, this.outputCeiling);
    const messages = TURN_ORDERS[this.#turnOrder]?.(request.messages) ?? request.messages;
    const fitted = { ...request, messages, maxOutputTokens: outputTokens };
    const reasoning = adapter
      .reasoningForms(fitted)
      .map((fields, index) => ({ fields, name: `${Object.keys(fields)} ${request.reasoning} ${index}` }))
      .find(({ name }) => !this.#refused.has(name));
    const encoded = adapter.encode(this.#systemAsUser ? withSystemAsUser(fitted) : fitted);
    return {
      request,
      body: { ...this.#fitBody(encoded), ...reasoning?.fields },
      outputTokens,
      reasoningForm: reasoning?.name,
      turnOrder: this.#turnOrder,
      streamed: this.mayStream,
      systemAsUser: this.#systemAsUser,
    };
  }

  /** If the failure shows how to do better, remembers that and says what will change. */
  learn(failure: Failure, sent: PreparedRequest): string | undefined {
    const { status, text } = failure;
    if (status === 402 || status === 413 || status === 429) {
      // Some services count the whole output cap against a quota or a balance before they start.
      return /request too large|fewer max_tokens/i.test(text) ? this.#dropThinkingRoom(sent) : undefined;
    }
    const isRefusal = [400, 404, 405, 422, 501].includes(status);
    if (!isRefusal && !(status === 500 && REFUSALS_IN_500.some((words) => words.test(text)))) return undefined;
    return (
      this.#learnApi(failure) ??
      this.#learnStaleThinking(failure, sent) ??
      this.#learnFields(failure, sent) ??
      this.#learnStreaming(failure, sent) ??
      this.#learnOutputCeiling(failure, sent) ??
      this.#learnReasoning(failure, sent) ??
      this.#learnTurnOrder(failure, sent) ??
      this.#learnUnnamedField(failure, sent)
    );
  }

  #learnApi({ status, text, url }: Failure): string | undefined {
    if (this.responses !== 'missing' && WANTS_RESPONSES.test(text) && url.pathname.endsWith('/chat/completions')) {
      this.responses = 'wanted';
      return 'The model needs the Responses API; switching to it.';
    }
    if (!this.responses || !isMissingRoute(status) || !url.pathname.endsWith('/responses')) return undefined;
    this.responses = 'missing';
    return 'The server has no Responses API; going back to Chat Completions.';
  }

  /** Claude's thinking is signed together with all that came before it, which changes when old results are removed. */
  #learnStaleThinking({ text }: Failure, { body }: PreparedRequest): string | undefined {
    const blocks = asObjects(body.messages).flatMap(({ content }) => asObjects(content));
    const signatures = blocks.flatMap(({ signature }) => signature ?? []);
    if (!STALE_THINKING.test(text) || signatures.length === 0) return undefined;
    for (const signature of signatures) this.#staleSignatures.add(signature);
    return "The model's earlier thinking no longer fits the conversation; leaving it out.";
  }

  #learnFields({ text }: Failure, { body }: PreparedRequest): string | undefined {
    const words = text.split(/\W+/);
    const refused = optionalFields(body).filter((name) => words.includes(name));
    if (refused.length === 0 || !(UNSUPPORTED.test(text) || refused.every((name) => HINTS.includes(name)))) {
      return undefined;
    }
    for (const name of refused) this.#refused.add(name);
    const change = refused.includes('max_tokens') ? 'using max_completion_tokens' : 'leaving it out';
    return `The server does not take ${refused.join(' or ')}; ${change}.`;
  }

  #learnStreaming({ status, text, url }: Failure, { streamed }: PreparedRequest): string | undefined {
    const isGeminiGateway = url.pathname.endsWith(':streamGenerateContent') && !url.host.endsWith('.googleapis.com');
    const refused = NO_STREAMING.test(text) || (/\bstream(?:ing)?\b/i.test(text) && UNSUPPORTED.test(text));
    if (!streamed || !(refused || (isGeminiGateway && isMissingRoute(status)))) return undefined;
    this.mayStream = false;
    return 'The server does not stream; asking for whole replies.';
  }

  #learnOutputCeiling({ text }: Failure, sent: PreparedRequest): string | undefined {
    if (this.#refused.has('max_completion_tokens')) return undefined;
    const ceiling = Number(OUTPUT_CEILING.exec(text)?.slice(1).join(''));
    if (ceiling > 0 && sent.outputTokens > ceiling) {
      this.outputCeiling = ceiling;
      return `The model writes at most ${ceiling} tokens; asking for no more.`;
    }
    return ABOUT_OUTPUT.test(text) ? this.#dropThinkingRoom(sent) : undefined;
  }

  #dropThinkingRoom({ request: { answerTokens }, outputTokens }: PreparedRequest): string | undefined {
    if (outputTokens <= answerTokens) return undefined;
    this.outputCeiling = answerTokens;
    return `The server has no room for a reply of ${outputTokens} tokens; asking for ${answerTokens}.`;
  }

  #learnReasoning({ status, text }: Failure, { reasoningForm }: PreparedRequest): string | undefined {
    // A 404 repeats the model's name, which may hold the word "thinking".
    if (!reasoningForm || status === 404 || !ABOUT_REASONING.test(text)) return undefined;
    this.#refused.add(reasoningForm);
    return 'The model does not take this reasoning setting; going on without it.';
  }

  #learnTurnOrder({ text }: Failure, { request, turnOrder, systemAsUser }: PreparedRequest): string | undefined {
    if (ABOUT_TURN_ORDER.test(text) && hasUserAfterTool(request.messages) && turnOrder + 1 < TURN_ORDERS.length) {
      this.#turnOrder = turnOrder + 1;
      return 'The server takes no user turn after a tool result; changing the order of turns.';
    }
    if (systemAsUser || !NO_SYSTEM_ROLE.test(text)) return undefined;
    this.#systemAsUser = true;
    return 'The server takes no system message; putting it in the first user turn.';
  }

  /** The server refuses a parameter and does not say which, so all that only tune a request are left out. */
  #learnUnnamedField({ serverMessage }: Failure, { body, reasoningForm }: PreparedRequest): string | undefined {
    const extras = [...HINTS.filter((name) => body[name]), ...(reasoningForm ? [reasoningForm] : [])];
    const isUnnamed = /(?:unsupported|unknown|unrecognized|invalid|extra)[a-z ]* (?:param|field|arg|input)[a-z ]*\.?$/i;
    if (extras.length === 0 || !isUnnamed.test(serverMessage)) return undefined;
    for (const name of extras) this.#refused.add(name);
    return 'The server refuses a parameter; leaving out the optional ones.';
  }

  #fitBody(body: JsonObject): JsonObject {
    const renamed = this.#refused.has('max_tokens') && { max_completion_tokens: body.max_tokens };
    const fitted = this.#withoutRefused({ ...body, ...renamed });
    if (body.system) fitted.system = this.#fitContent(body.system);
    if (body.messages) {
      fitted.messages = asObjects(body.messages).map((message) => {
        return { ...this.#withoutRefused(message), content: this.#fitContent(message.content) };
      });
    }
    return fitted;
  }

  #fitContent(content: unknown): unknown {
    if (!Array.isArray(content)) return content;
    const blocks = asObjects(content);
    const isStale = blocks.some(({ signature }) => this.#staleSignatures.has(signature));
    return blocks
      .filter(({ type }) => !(isStale && (type === 'thinking' || type === 'redacted_thinking')))
      .map((block) => (this.#refused.has('cache_control') ? { ...block, cache_control: undefined } : block));
  }

  #withoutRefused(object: JsonObject): JsonObject {
    return Object.fromEntries(Object.entries(object).filter(([name]) => !this.#refused.has(name)));
  }
}

/** Some servers refuse fields of a turn that they wrote themselves. */
function optionalFields(body: JsonObject): string[] {
  const echoed = new Set(asObjects(body.messages).flatMap(Object.keys));
  const hasCacheMark = asObjects(body.system).some(({ cache_control }) => cache_control);
  const optional = OPTIONAL.filter((name) => body[name] || (name === 'cache_control' && hasCacheMark));
  return [...optional, ...[...echoed].filter((name) => !MESSAGE_FIELDS.includes(name))];
}

const isMissingRoute = (status: number): boolean => status === 404 || status === 405 || status === 501;
