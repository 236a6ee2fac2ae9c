import * as z from 'zod/mini';
import { ServiceError, UsageError } from '../../core/errors.ts';
import type { Secrets } from '../../safety/secrets.ts';
import { lazy } from '../../util/lazy.ts';
import { createSender, type Send } from '../shared/http.ts';
import { authorization, type Credentials, readCredentials } from './credentials.ts';
import { explain } from './errors.ts';
import { apiRoot } from './url.ts';

/** One Launchpad's API, as one account or as nobody. A link is a URL from an answer, or a path below the root. */
export class Launchpad {
  /** For the proxy, the extra CA and git. */
  readonly env: NodeJS.ProcessEnv;
  readonly #root: URL;
  readonly #credentials?: Credentials;
  readonly #sender: Send;

  constructor(env: NodeJS.ProcessEnv, secrets: Secrets) {
    this.env = env;
    this.#root = new URL(`${apiRoot(env)}/`);
    this.#credentials = readCredentials(env, secrets);
    this.#sender = createSender(env);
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
    const response = await this.#send(link, 'application/json');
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
    return Buffer.from(await (await this.#send(link, '*/*')).arrayBuffer());
  }

  /** Calls an operation that writes, once, and gives the link of what it made. */
  async post(link: string, operation: string, fields: Record<string, unknown>): Promise<string | undefined> {
    const body = new URLSearchParams({ 'ws.op': operation });
    // Launchpad reads a value as JSON if it can, so only JSON is sure to mean what it says.
    for (const [name, value] of Object.entries(fields)) body.set(name, JSON.stringify(value));
    const response = await this.#send(link, 'application/json', body);
    return response.headers.get('location') ?? undefined;
  }

  /** Only the API's own origin gets the signature. */
  #send(link: string, accept: string, body?: URLSearchParams): Promise<Response> {
    const url = this.#resolve(link);
    const signature = url.origin === this.#root.origin && this.#credentials && authorization(this.#credentials);
    const sent = { url, writes: Boolean(body), signed: Boolean(signature) };
    return this.#sender(url, {
      method: body ? 'POST' : 'GET',
      headers: { accept, ...(signature && { authorization: signature }) },
      body,
      errorOf: (response) => (response.ok || response.status === 303 ? undefined : explain(response, sent)),
    });
  }

  #resolve(link: string): URL {
    return new URL(link, this.#root);
  }
}
