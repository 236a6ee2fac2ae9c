import * as z from 'zod/mini';
import { lazy } from '../../util/lazy.ts';
import { ForgeError } from '../shared/errors.ts';
import { createSender, type Send } from '../shared/http.ts';
import type { GitLabAccess } from './access.ts';
import { explain, secondsToWait } from './errors.ts';

export const userSchema = z.object({ id: z.number(), username: z.string(), bot: z.optional(z.boolean()) });
export type User = z.output<typeof userSchema>;

/** GitLab's REST API. @gitbeaker is not used, because it repeats a write after a 502 and so can post a comment twice. */
export class GitLab {
  readonly access: GitLabAccess;
  /** The project's path in the API. */
  readonly project: string;
  readonly me = lazy(() => this.get(userSchema, 'user'));
  readonly #sender: Send;

  constructor(access: GitLabAccess) {
    this.access = access;
    this.project = `projects/${encodeURIComponent(access.project)}`;
    this.#sender = createSender(access.env);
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

  send(method: 'GET' | 'POST' | 'PUT' | 'DELETE', path: string, body?: object): Promise<Response> {
    const url = new URL(`${this.access.server}/api/v4/${path}`);
    const { token } = this.access;
    return this.#sender(url, {
      method,
      headers: {
        accept: 'application/json',
        ...(token && { 'private-token': token }),
        ...(body && { 'content-type': 'application/json' }),
      },
      body: body && JSON.stringify(body),
      errorOf: (response) => (response.ok ? undefined : explain(response, method, url, this.access)),
      secondsToWait,
    });
  }

  async #parse<T>(schema: z.ZodMiniType<T>, response: Response): Promise<T> {
    const { success, data } = schema.safeParse(await response.json().catch(() => undefined));
    if (success) return data;
    const { server } = this.access;
    throw new ForgeError(`The answer from ${server} is not what GitLab's API gives. Check the address and GITLAB_URL.`);
  }
}
