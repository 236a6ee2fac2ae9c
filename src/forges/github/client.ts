import { setTimeout as sleep } from 'node:timers/promises';
import { Octokit } from '@octokit/core';
import { type PaginateInterface, paginateRest } from '@octokit/plugin-paginate-rest';
import { createFetch } from '../../net/fetch.ts';
import type { GitHubAccess } from './access.ts';
import { explain, type Failure, secondsToWait } from './failures.ts';

export type Client = Octokit & { paginate: PaginateInterface };

const API_VERSION = '2022-11-28';
const TIMEOUT_SECONDS = 60;
const ATTEMPTS = 3;
const LONGEST_WAIT_SECONDS = 120;

/**
 * An Octokit that throws a `GitHubError` or a `ReadOnlyError`. A read is tried again after a passing fault; a write only
 * after a rate limit, which refuses it whole. A POST that only reads says so with `request: { reads: true }`.
 *
 * Octokit's throttling plugin is not used: it holds every GraphQL read for a second and every post for three, across the
 * whole process.
 */
export function createClient({ hosts, token, env }: GitHubAccess): Client {
  const client = new (Octokit.plugin(paginateRest))({
    baseUrl: hosts.api,
    userAgent: 'secondlook',
    request: { fetch: createFetch(env) },
  });

  client.hook.wrap('request', async (send, options) => {
    const writes = options.method !== 'GET' && !options.request.reads;
    for (let attempt = 1; ; attempt++) {
      const secret = await token();
      const headers = {
        ...options.headers,
        'x-github-api-version': API_VERSION,
        ...(secret && { authorization: `Bearer ${secret}` }),
      };
      try {
        const request = { ...options.request, signal: AbortSignal.timeout(TIMEOUT_SECONDS * 1000) };
        return whole(await send({ ...options, headers, request }), writes);
      } catch (error) {
        const failure = error as Failure;
        const passing = !writes && (failure.response?.status ?? 500) >= 500;
        const seconds = secondsToWait(failure) ?? (passing ? attempt / 2 : Infinity);
        if (attempt === ATTEMPTS || seconds > LONGEST_WAIT_SECONDS) {
          const { method, url } = client.request.endpoint.parse(options);
          throw explain(failure, { method, url, writes, anonymous: !secret });
        }
        await sleep(seconds * 1000);
      }
    }
  });
  return client;
}

/**
 * Octokit hands on a body that is not whole JSON as text or bytes, and its paging would take that for a list. A write
 * that is answered with a list was redirected, and went on as a read.
 */
function whole<T extends { status: number; data: unknown }>(response: T, writes: boolean): T {
  const { status, data } = response;
  if (writes && Array.isArray(data)) throw new Error('the request was redirected, and nothing was written');
  if (status === 204 || (data && typeof data === 'object' && !(data instanceof ArrayBuffer))) return response;
  throw new Error('the answer was cut short, or is not from a GitHub API');
}
