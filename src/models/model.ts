import { ServiceError } from '../core/errors.ts';
import type { Usage } from '../core/report.ts';

export interface Model {
  /** `provider/name`. */
  name: string;
  /** In tokens: the operator's setting, or else what is safe for this model. */
  contextWindow: number;
  /** Retries what can be retried. Throws a `ModelError`, or the signal's reason. */
  complete(request: ModelRequest): Promise<Reply>;
  /** In US dollars, where the price is known. */
  priceOf?(usage: Usage): Promise<number | undefined>;
}

export interface ModelRequest {
  /** Tells apart the conversations of one review, for a trace. It is not sent. */
  conversation?: string;
  system: string;
  messages: Message[];
  /** May be empty. */
  tools: ToolSpec[];
  /** The room for the answer. The model adds room for thinking, unless the operator has set the cap. */
  maxOutputTokens: number;
  /** An overload is waited out until this fires. The requests of one review share one signal. */
  signal: AbortSignal;
  /** Gives up after this many retries, even during an overload. */
  maxRetries?: number;
  /** Told of each retry, in words for a person. */
  onRetry?: (notice: string) => void;
}

export type Message =
  { role: 'user'; text: string } | { role: 'assistant'; reply: Reply } | { role: 'tool'; results: ToolResult[] };

export interface ToolSpec {
  name: string;
  description: string;
  /** JSON Schema of an object, with optional properties: not fit for a provider's strict mode. */
  parameters: Record<string, unknown>;
}

export interface ToolCall {
  /** Made up by the adapter where the provider gives none. */
  id: string;
  name: string;
  /** Parsed if it was valid JSON, else the text as it came. */
  args: unknown;
}

export interface ToolResult {
  call: ToolCall;
  text: string;
}

export interface Reply {
  text: string;
  calls: ToolCall[];
  stop: 'done' | 'length' | 'blocked' | 'malformed';
  /** With the stop `blocked`: the filter or the reason that the provider named, such as `RECITATION`. */
  blockedBy?: string;
  /** All that was billed for this reply, including attempts that were cut off and asked again. */
  usage: Usage;
  /** The input tokens of one attempt, where `usage` adds up several. */
  promptTokens?: number;
  /** The turn in the provider's own format. It goes back unchanged, with its signatures and reasoning. */
  native?: unknown;
  /**
   * Set where the server reads this turn's reasoning again in later turns, so that it takes room in the window.
   * `nativeWithout` is the turn without it, where the server accepts that.
   */
  keptReasoning?: { tokens: number; nativeWithout?: unknown };
  /** `provider/name`, when the fallback model gave this reply. */
  fallbackModel?: string;
}

/**
 * - `fatal`: no other request can succeed either (key, billing, daily quota, unknown model, no route).
 * - `context`: the request is too long.
 * - `no-tools`: the server cannot call tools.
 * - `failed`: this request failed, retries included; another might not.
 */
export type ModelErrorKind = 'fatal' | 'context' | 'no-tools' | 'failed';

export class ModelError extends ServiceError {
  readonly kind: ModelErrorKind;

  constructor(kind: ModelErrorKind, message: string) {
    super(message);
    this.kind = kind;
  }
}
