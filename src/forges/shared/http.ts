import { setTimeout as sleep } from 'node:timers/promises';
import { createFetch, describeNetworkError } from '../../net/fetch.ts';
import { ForgeError, isUncertain } from './errors.ts';

const TIMEOUT_SECONDS = 60;
const ATTEMPTS = 3;
const LONGEST_WAIT_SECONDS = 120;

interface ForgeRequest extends Pick<RequestInit, 'headers' | 'body'> {
  method: string;
  /** The error that an answer stands for, or nothing if the request worked. */
  errorOf(response: Response): Promise<Error> | undefined;
  /** How long to wait if the answer is a rate limit. Without it, a rate limit is an error. */
  secondsToWait?(response: Response): number;
}

export type Send = (url: URL, request: ForgeRequest) => Promise<Response>;

/**
 * For a forge that has no client library. A read is tried again after a temporary fault, and a write only after a rate
 * limit, when nothing was written. Credentials are dropped when a redirect leaves the server.
 */
export function createSender(env: NodeJS.ProcessEnv): Send {
  const fetch = createFetch(env);
  return async (url, { errorOf, secondsToWait, ...init }) => {
    const isRead = init.method === 'GET';
    for (let attempt = 1; ; attempt++) {
      const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
      // A redirected write would go on as a read, and seem to have worked.
      const answer = await fetch(url, { ...init, signal, redirect: isRead ? 'follow' : 'manual' }).catch(
        (error) => new ForgeError(describeNetworkError(error, url)),
      );
      const error = answer instanceof ForgeError ? answer : await errorOf(answer);
      if (!error) return answer as Response;

      const rateLimit = answer instanceof Response && answer.status === 429 ? secondsToWait?.(answer) : undefined;
      const seconds = rateLimit ?? (isRead && isUncertain(error) ? attempt / 2 : Infinity);
      if (attempt === ATTEMPTS || seconds > LONGEST_WAIT_SECONDS) throw error;
      await sleep(seconds * 1000);
    }
  };
}
