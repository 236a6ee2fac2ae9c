import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod/mini';
import { ServiceError, UsageError } from '../../core/errors.ts';
import { createFetch, describeNetworkError } from '../../net/fetch.ts';
import type { Secrets } from '../../safety/secrets.ts';
import { lazy } from '../../util/lazy.ts';
import { ForgeError, isUncertain } from '../shared/errors.ts';
import { authorization, type Credentials, readCredentials } from './credentials.ts';
import { explain } from './errors.ts';
import { apiRoot } from './url.ts';

const TIMEOUT_SECONDS = 60;
const ATTEMPTS = 3;

/** One Launchpad's API, as one account or as nobody. A link is a URL from an answer, or a path below the root. */
export class Launchpad {
  /** For the proxy, the extra CA and git. */
  readonly env: NodeJS.ProcessEnv;
  readonly #root: URL;
  readonly #credentials?: Credentials;
  readonly #fetch: typeof fetch;

  constructor(env: NodeJS.ProcessEnv, secrets: Secrets) {
    this.env = env;
    this.#root = new URL(`${apiRoot(env)}/`);
    this.#credentials = readCredentials(env, secrets);
    this.#fetch = createFetch(env);
  }

  /** The account's name, if there is an account. */
  readonly me = lazy(async () => {
    return this.#credentials && (await this.get(z.object({ name: z.string() }), 'people/+me')).name;
  });

  requireAccount(): void {
    if (this.#credentials) return;
    throw new UsageError(
      'Posting to Launchpad needs an account. Set LP_CREDENTIALS_FILE to a file that launchpadlib saved, or leave out --post.',
    );
  }

  async get<T>(schema: z.ZodMiniType<T>, link: string): Promise<T> {
    const response = await this.#read(link, 'application/json');
    const { success, data } = schema.safeParse(await response.json().catch(() => undefined));
    if (success) return data;
    throw new ServiceError(
      `The answer from ${this.#resolve(link).pathname} is not what Launchpad's API gives. Check the address, and LAUNCHPAD_API_URL.`,
    );
  }

  /** The entries of every page. */
  async all<T>(entry: z.ZodMiniType<T>, link: string): Promise<T[]> {
    const schema = z.object({ entries: z.array(entry), next_collection_link: z.nullish(z.string()) });
    const entries: T[] = [];
    const links = new Set([link]);
    for (const next of links) {
      const page = await this.get(schema, next);
      entries.push(...page.entries);
      if (page.next_collection_link) links.add(page.next_collection_link);
    }
    return entries;
  }

  async download(link: string): Promise<Buffer> {
    return Buffer.from(await (await this.#read(link, '*/*')).arrayBuffer());
  }

  /** Calls an operation that writes, once, and gives the link of what it made. */
  async post(link: string, operation: string, fields: Record<string, unknown>): Promise<string | undefined> {
    const body = new URLSearchParams({ 'ws.op': operation });
    // Launchpad reads a value as JSON if it can, so only JSON is sure to mean what it says.
    for (const [name, value] of Object.entries(fields)) body.set(name, JSON.stringify(value));
    const response = await this.#send(link, 'application/json', body);
    return response.headers.get('location') ?? undefined;
  }

  async #read(link: string, accept: string): Promise<Response> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#send(link, accept);
      } catch (error) {
        if (attempt === ATTEMPTS || !isUncertain(error)) throw error;
        await sleep(attempt * 500);
      }
    }
  }

  /** Only the API's own origin gets the signature. The transport drops it when a redirect leaves that origin. */
  async #send(link: string, accept: string, body?: URLSearchParams): Promise<Response> {
    const url = this.#resolve(link);
    const signature = url.origin === this.#root.origin && this.#credentials && authorization(this.#credentials);
    const response = await this.#fetch(url, {
      headers: { accept, ...(signature && { authorization: signature }) },
      signal: AbortSignal.timeout(TIMEOUT_SECONDS * 1000),
      // A redirected POST would go on as a GET, and seem to have worked.
      ...(body && { method: 'POST', body, redirect: 'manual' }),
    }).catch((error) => {
      throw new ForgeError(describeNetworkError(error, url));
    });
    if (response.ok || response.status === 303) return response;
    throw await explain(response, { url, writes: Boolean(body), signed: Boolean(signature) });
  }

  #resolve(link: string): URL {
    return new URL(link, this.#root);
  }
}
