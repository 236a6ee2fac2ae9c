import type { Options } from '../../config/options.ts';
import { messageOf } from '../../core/errors.ts';
import { clip, oneLine } from '../../safety/text.ts';
import { digest } from '../../util/digest.ts';
import type { Endpoint } from '../endpoint.ts';
import { asObject, type JsonObject } from '../json.ts';
import { ModelError, type ModelRequest, type Reply } from '../model.ts';
import type { SdkFetch } from '../sdk-fetch.ts';

export type ReasoningLevel = NonNullable<Options['reasoning']>;

/** A protocol only translates. Errors, retries and prices are dealt with around it, the same way for all. */
export type Protocol = (endpoint: Endpoint, fetchFor: SdkFetch) => Adapter | Promise<Adapter>;

export interface Adapter {
  /** The SDK's parameters, except those for reasoning. */
  encode(request: AdapterRequest): JsonObject;
  /** The ways to ask for the request's reasoning level, best first. If one is refused, the next is tried. */
  reasoningForms(request: AdapterRequest): JsonObject[];
  send(body: JsonObject, signal: AbortSignal): Promise<AdapterReply>;
}

/** A request whose `maxOutputTokens` includes the room for thinking. */
export interface AdapterRequest extends ModelRequest {
  reasoning: ReasoningLevel;
  /** The output cap without that room. */
  answerTokens: number;
}

/** A reply, with what it takes to price it. */
export interface AdapterReply extends Reply {
  /** The model that answered, which may be what an alias stands for. */
  model?: string;
  /** The part of the input that was written to the cache. */
  cacheWriteTokens?: number;
}

/** The deadlines and the retry policy are ours. */
export const SDK_OPTIONS = { timeout: 2 ** 31 - 1, maxRetries: 0, logLevel: 'off' } as const;
/** Keeps an SDK from looking for credentials of its own. `ownHeaders` removes it. */
export const PLACEHOLDER_KEY = 'unused';

/** The root of the API without its query or a final slash, for a path to be appended. */
export const rootOf = (url: URL): string => url.origin + url.pathname.replace(/\/$/, '');

const SDK_HEADERS = ['accept', 'anthropic-version', 'content-type', 'user-agent'];

/** SDKs add headers from variables of their own, keys among them. Only `own` and the protocol's get through. */
export function ownHeaders(fromSdk: RequestInit['headers'], own: Record<string, string | undefined>): Headers {
  const headers = new Headers([...new Headers(fromSdk)].filter(([name]) => SDK_HEADERS.includes(name)));
  for (const [name, value] of Object.entries(own)) if (value) headers.set(name, value);
  return headers;
}

const THINKING_BUDGETS = { off: 0, low: 2048, medium: 8192, high: 24_576 };

/** For older models, which take a number of tokens instead of a level. */
export function thinkingBudget({ reasoning, maxOutputTokens }: AdapterRequest): number {
  return Math.min(THINKING_BUDGETS[reasoning], Math.floor(maxOutputTokens / 2));
}

/** The same for all requests that start alike, so that OpenAI sends them to the machine that has their prefix. */
export function cacheKey({ system, tools }: AdapterRequest): string {
  return digest(JSON.stringify([system, tools]), 32, 'hex');
}

/** What a gateway says that it charged: OpenRouter in the usage, and LiteLLM there or in a header. */
export function reportedCost(usage: unknown, headers: Headers): { costUsd?: number } {
  const { cost = Number(headers.get('x-litellm-response-cost')) || undefined, is_byok, cost_details } = asObject(usage);
  // With the user's own vendor key, OpenRouter's cost is only its fee.
  const upstream = (is_byok === true && Number(asObject(cost_details).upstream_inference_cost)) || 0;
  return typeof cost === 'number' && cost >= 0 ? { costUsd: cost + upstream } : {};
}

const SIGN_IN_FIXES = {
  AWS: 'Set AWS_BEARER_TOKEN_BEDROCK, or check your AWS credentials with "aws sts get-caller-identity".',
  Azure: 'Run "az login", check the AZURE_ variables, or set AZURE_OPENAI_API_KEY.',
  'Google Cloud': 'Run "gcloud auth application-default login", or check GOOGLE_APPLICATION_CREDENTIALS.',
};

export function signInError(cloud: keyof typeof SIGN_IN_FIXES, cause: unknown): ModelError {
  const reason = clip(oneLine(messageOf(cause)), 200);
  return new ModelError('fatal', `Cannot sign in to ${cloud} (${reason}). ${SIGN_IN_FIXES[cloud]}`);
}
