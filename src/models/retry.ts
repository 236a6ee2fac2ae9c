import type { Diagnosis } from './diagnose.ts';
import type { Failure } from './failure.ts';
import { ModelError, type ModelRequest } from './model.ts';

/** For errors that may never pass. An outage is waited out for as long as the request's signal allows. */
const MOST_RETRIES = 4;
/** These have a limit too: a reply that breaks off may have been billed, and a 500 may be caused by the request. */
const MOST_RETRIES_IF_LIKELY_TO_PASS = 10;

export type Sleep = (milliseconds: number, signal: AbortSignal) => Promise<void>;

/** The model is overloaded, out of quota or gone, so another model might do better. */
export class UnavailableError extends ModelError {}

export interface RetriedRequest extends ModelRequest {
  /** Given the seconds that the request will have waited in total, says whether to give up instead. */
  shouldGiveUp?: (waited: number) => boolean;
}

/** Decides for one request whether to try again, and when. */
export class Retries {
  readonly #request: RetriedRequest;
  readonly #timeLimit: number;
  #count = 0;
  #countWithoutOutages = 0;
  #waited = 0;

  /** `timeLimit` is that of a whole review, in seconds. */
  constructor(request: RetriedRequest, timeLimit: number) {
    this.#request = request;
    this.#timeLimit = timeLimit;
  }

  /** Announces the next retry and gives the milliseconds until it, or throws the `ModelError` that ends the request. */
  next(failure: Failure, { kind, message, transient, outage, likelyToPass, unavailable }: Diagnosis): number {
    const { maxRetries = Number.POSITIVE_INFINITY, shouldGiveUp, onRetry } = this.#request;
    if (!transient) throw unavailable ? new UnavailableError(kind, message) : new ModelError(kind, message);

    // A server that keeps asking for no wait must not be asked in a tight loop.
    const backoff = backoffSeconds(this.#count, failure);
    const seconds = Math.max(askedWait(failure) ?? backoff, this.#count < MOST_RETRIES ? 0 : backoff);
    if (seconds > Math.max(this.#timeLimit, backoff)) {
      const asked = seconds < 120 ? `${Math.ceil(seconds)} s` : `${Math.ceil(seconds / 60)} minutes`;
      throw new UnavailableError('fatal', `${message} It asks for a wait of ${asked}, which is more than timeout.`);
    }

    this.#count++;
    if (!outage) this.#countWithoutOutages++;
    const most = likelyToPass ? MOST_RETRIES_IF_LIKELY_TO_PASS : MOST_RETRIES;
    // After silence, the next try may take as long again, so it never counts as a short wait.
    this.#waited += failure.silence ? Number.POSITIVE_INFINITY : seconds;
    if (this.#count > maxRetries || (!outage && this.#countWithoutOutages > most) || shouldGiveUp?.(this.#waited)) {
      throw new UnavailableError(kind, message);
    }
    const policy = outage ? 'Waiting as long as the time limit allows: retry' : 'Retry';
    onRetry?.(`${transient}. ${policy} ${this.#count} in ${Math.ceil(seconds)} s.`);
    return Math.ceil(seconds * 1000);
  }
}

/** In seconds: from a header, from Google's RetryInfo, or from the server's sentence. */
function askedWait({ headers, text }: Failure): number | undefined {
  const after = headers.get('retry-after') || undefined;
  const [, amount, unit] = /(?:"retryDelay":"|(?:try again|retry) (?:in|after) )([\d.]+) ?(ms|s)/i.exec(text) ?? [];
  const seconds = [
    Number.parseFloat(headers.get('retry-after-ms') ?? '') / 1000,
    Number(after),
    (Date.parse(after ?? '') - Date.now()) / 1000,
    Number(amount) / (unit === 'ms' ? 1000 : 1),
  ].find(Number.isFinite);
  return seconds && Math.max(seconds, 0);
}

/** Rate limits are mostly by the minute, so their waits are longer. Jitter spreads parallel batches. */
function backoffSeconds(retries: number, { status }: Failure): number {
  const [first, longest] = status === 429 ? [4, 32] : [0.75, 12];
  return Math.min(first * 2 ** retries, longest) * (1 + Math.random() / 4);
}
