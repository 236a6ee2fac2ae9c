import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod/mini';
import { createFetch, describeNetworkError } from '../../net/fetch.ts';
import { lazy } from '../../util/lazy.ts';
import { ForgeError, isUncertain } from '../shared/errors.ts';
import type { GitLabAccess } from './access.ts';
import { explain, secondsToWait } from './errors.ts';

const TIMEOUT_SECONDS = 60;
const ATTEMPTS = 3;
const LONGEST_WAIT_SECONDS = 120;

export const userSchema = z.object({ id: z.number(), username: z.string(), bot: z.optional(z.boolean()) });
export type User = z.output<typeof userSchema>;

/**
 * GitLab's REST API. A read is tried again after a temporary fault, and a write only after a rate limit, when nothing
 * was written. @gitbeaker is not used, because it repeats a write after a 502 and so can post a comment twice.
 */
export class GitLab {
  readonly access: GitLabAccess;
  /** The project's path in the API. */
  readonly project: string;
  readonly me = lazy(() => this.get(userSchema, 'user'));
  readonly #fetch: typeof fetch;

  constructor(access: GitLabAccess) {
    this.access = access;
    this.project = `projects/${encodeURIComponent(access.project)}`;
    this.#fetch = createFetch(access.env);
  }

  async get<T>(schema: z.ZodMiniType<T>, path: string): Promise<T> {
    return this.#parse(schema, await this.send('GET', path));
  }

  /** The items of every page. A short page is not the last: GitLab leaves out of it what the token may not see. */
  async all<T>(item: z.ZodMiniType<T>, path: string, query: Record<string, string> = {}): Promise<T[]> {
    const items: T[] = [];
    for (let page = 1; ; page++) {
      const search = new URLSearchParams({ ...query, per_page: '100', page: String(page) });
      const response = await this.send('GET', `${path}?${search}`);
      items.push(...(await this.#parse(z.array(item), response)));
      const { headers } = response;
      if (!(Number(headers.get('x-next-page')) > page || headers.get('link')?.includes('rel="next"'))) return items;
    }
  }

  async post<T>(schema: z.ZodMiniType<T>, path: string, body: object): Promise<T> {
    return this.#parse(schema, await this.send('POST', path, body));
  }

  async send(method: 'GET' | 'POST' | 'PUT' | 'DELETE', path: string, body?: object): Promise<Response> {
    const url = new URL(`${this.access.server}/api/v4/${path}`);
    for (let attempt = 1; ; attempt++) {
      const response = await this.#request(method, url, body).catch(
        (error) => new ForgeError(describeNetworkError(error, url)),
      );
      const answered = response instanceof Response;
      if (answered && response.ok) return response;

      const error = answered ? await explain(response, method, url, this.access) : response;
      const retryRead = method === 'GET' && isUncertain(error);
      const seconds =
        answered && response.status === 429 ? secondsToWait(response) : retryRead ? attempt / 2 : Infinity;
      if (attempt === ATTEMPTS || seconds > LONGEST_WAIT_SECONDS) throw error;
      await sleep(seconds * 1000);
    }
  }

  /** The transport drops the token when a redirect leaves the server. */
  #request(method: string, url: URL, body?: object): Promise<Response> {
    const { token } = this.access;
    return this.#fetch(url, {
      method,
      headers: {
        accept: 'application/json',
        ...(token && { 'private-token': token }),
        ...(body && { 'content-type': 'application/json' }),
      },
      body: body && JSON.stringify(body),
      // A redirected write would go on as a read, and seem to have worked.
      redirect: method === 'GET' ? 'follow' : 'manual',
      signal: AbortSignal.timeout(TIMEOUT_SECONDS * 1000),
    });
  }

  async #parse<T>(schema: z.ZodMiniType<T>, response: Response): Promise<T> {
    const { success, data } = schema.safeParse(await response.json().catch(() => undefined));
    if (success) return data;
    const { server } = this.access;
    throw new ForgeError(`The answer from ${server} is not what GitLab's API gives. Check the address and GITLAB_URL.`);
  }
}
