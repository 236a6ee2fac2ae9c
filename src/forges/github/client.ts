import { setTimeout as sleep } from 'node:timers/promises';
import { Octokit } from '@octokit/rest';
import { createFetch } from '../../net/fetch.ts';
import { type GitHubAccess, isNewToken } from './access.ts';
import {
  explain,
  type Failure,
  isGraphqlRateLimit,
  isServerFault,
  isUnknownVersion,
  secondsToWait,
} from './failures.ts';

export type Client = Octokit;

const API_VERSION = '2026-03-10';
/** For an Enterprise Server that is older than the current version. Both give all the fields that we read. */
const OLDER_API_VERSION = '2022-11-28';
const TIMEOUT_SECONDS = 60;
const ATTEMPTS = 3;
const LONGEST_WAIT_SECONDS = 120;

/** The API addresses that refused the current version, so that each refuses it only once in a process. */
const olderServers = new Set<string>();

/** Octokit would print each failed request and each deprecation notice. Our errors say what a user can act on. */
const ignore = () => {};
const log = { debug: ignore, info: ignore, warn: ignore, error: ignore };

/**
 * An Octokit that throws a `GitHubError` or a `ReadOnlyError`. A read is tried again after a temporary fault. A write
 * is tried again only when GitHub surely did not carry it out. A POST that only reads says so with
 * `request: { reads: true }`.
 *
 * Octokit's throttling plugin is not used: it holds every GraphQL read for a second and every post for three, across the
 * whole process.
 */
export function createClient(access: GitHubAccess, attempts = ATTEMPTS): Client {
  const { api } = access.hosts;
  const request = { fetch: createFetch(access.env), log };
  const client = new Octokit({ baseUrl: api, userAgent: 'secondlook', log, request });

  client.hook.wrap('request', async (send, options) => {
    const writes = options.method !== 'GET' && !options.request.reads;
    let token = await access.token();
    for (let failures = 0; ; ) {
      const version = olderServers.has(api) ? OLDER_API_VERSION : API_VERSION;
      const tokenIsNew = isNewToken(access, token);
      // The inner hooks are bound to this very object, and would not see a copy.
      Object.assign(
        options.headers,
        { 'x-github-api-version': version },
        token && { authorization: `Bearer ${token}` },
      );
      options.request = { ...options.request, signal: AbortSignal.timeout(TIMEOUT_SECONDS * 1000) };
      try {
        return assertCompleteResponse(await send(options), writes);
      } catch (error) {
        const failure = error as Failure;
        const limitSeconds = secondsToWait(failure);
        if (version === API_VERSION && isUnknownVersion(failure)) {
          olderServers.add(api);
        } else if (tokenIsNew && limitSeconds === undefined && [401, 403].includes(failure.response?.status ?? 0)) {
          // Another token would be just as new, so this one is kept.
          await sleep(1000);
        } else {
          failures++;
          const seconds = limitSeconds ?? (!writes && isServerFault(failure) ? failures / 2 : Infinity);
          if (failures === attempts || seconds > LONGEST_WAIT_SECONDS) {
            const { method, url } = client.request.endpoint.parse(options);
            throw explain(failure, { method, url, writes, anonymous: !token });
          }
          await sleep(seconds * 1000);
          token = await access.token();
        }
      }
    }
  });
  return client;
}

/**
 * Octokit returns a body that is not complete JSON as text or bytes, and its paging would take that for a list. A write
 * that is answered with a list was redirected, and went on as a read.
 */
function assertCompleteResponse<T extends { status: number; data: unknown }>(response: T, writes: boolean): T {
  const { status, data } = response;
  if (isGraphqlRateLimit(data))
    throw Object.assign(new Error('rate limit'), { response: { ...response, status: 429 } });
  if (writes && Array.isArray(data)) throw new Error('the request was redirected, and nothing was written');
  if (status === 204 || (data && typeof data === 'object' && !(data instanceof ArrayBuffer))) return response;
  throw new Error('the answer was cut short, or is not from a GitHub API');
}
