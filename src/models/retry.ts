import { messageOf } from '../core/errors.ts';
import { causes } from '../net/errors.ts';
import { diagnose } from './diagnose.ts';
import type { Endpoint } from './endpoint.ts';
import { Failure } from './failure.ts';
import { ModelError, type ModelRequest } from './model.ts';
import type { Quirks } from './quirks.ts';

const MOST_RETRIES = 4;
const MOST_ADJUSTMENTS = 6;
const LONGEST_WAIT_SECONDS = 120;

export type Sleep = (milliseconds: number, signal: AbortSignal) => Promise<void>;

/** The one retry policy. Throws a `ModelError`, or the signal's reason. */
export async function withRetries<T>(
  attempt: () => Promise<T>,
  { signal, onRetry }: ModelRequest,
  { endpoint, quirks, sleep }: { endpoint: Endpoint; quirks: Quirks; sleep: Sleep },
): Promise<T> {
  for (let retries = 0, adjustments = 0; ; ) {
    let failure: Failure;
    try {
      signal.throwIfAborted();
      return await attempt();
    } catch (error) {
      signal.throwIfAborted();
      failure = failureIn(error, endpoint);
    }

    const adjustment = adjustments++ < MOST_ADJUSTMENTS && quirks.learn(failure);
    if (adjustment) {
      onRetry?.(adjustment);
      continue;
    }

    const { kind, message, transient } = diagnose(failure, endpoint);
    if (!transient || retries === MOST_RETRIES) throw new ModelError(kind, message);

    const seconds = askedWait(failure) ?? backoff(retries, failure);
    if (seconds > LONGEST_WAIT_SECONDS) {
      throw new ModelError('fatal', `${message} It asks for a wait of ${Math.ceil(seconds / 60)} minutes.`);
    }
    retries++;
    onRetry?.(`${transient}; retry ${retries} of ${MOST_RETRIES} in ${Math.ceil(seconds)} s.`);
    await sleep(Math.ceil(seconds * 1000), signal).catch(() => signal.throwIfAborted());
  }
}

function failureIn(error: unknown, { url }: Endpoint): Failure {
  const failure = causes(error).find((each) => each instanceof Failure);
  if (failure) return failure;
  if (error instanceof ModelError) throw error;
  throw new ModelError(
    'failed',
    `The answer from ${url.host} could not be read (${messageOf(error)}). Check that the provider and the base URL go together.`,
  );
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

/** Rate limits are mostly by the minute, so their waits add up to about one. Jitter spreads parallel batches. */
function backoff(retries: number, { status }: Failure): number {
  return (status === 429 ? 4 : 0.75) * 2 ** retries * (1 + Math.random() / 4);
}
