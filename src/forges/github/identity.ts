import { ServiceError } from '../../core/errors.ts';
import type { PullApi } from './pull.ts';

/** Knows which comments are ours. A marker in any other is only text. */
export class Identity {
  readonly #api: PullApi;
  #login?: Promise<string>;

  constructor(api: PullApi) {
    this.#api = api;
  }

  get isKnown(): boolean {
    return this.#login !== undefined;
  }

  /** Saves a request, when the answer to another one has named our account. */
  learn(login: string): void {
    this.#login ??= Promise.resolve(login);
    this.#api.access.onLogin?.(login);
  }

  /** Those of `entries` that we wrote. GitHub is asked who we are only if there are any to tell apart. */
  async own<T extends { user: { login: string } | null }>(entries: T[]): Promise<T[]> {
    if (entries.length === 0) return [];
    this.#login ??= this.#ask();
    const login = await this.#login;
    this.#api.access.onLogin?.(login);
    return entries.filter(({ user }) => user && sameAccount(user.login, login));
  }

  async #ask(): Promise<string> {
    const api = this.#api;
    try {
      return (await api.graphql<{ viewer: { login: string } }>('query { viewer { login } }')).viewer.login;
    } catch {
      // Only a person's token may ask this.
      const login = await api.user().catch(() => api.access.login);
      if (login) return login;
      throw new ServiceError(
        'GitHub would not say whose token this is, so earlier comments cannot be recognised. Check GITHUB_GRAPHQL_URL, and try again.',
      );
    }
  }
}

/** REST spells an App `name[bot]`; GraphQL does not always. */
export function sameAccount(restLogin: string, graphqlLogin: string): boolean {
  return restLogin === graphqlLogin || restLogin === `${graphqlLogin}[bot]`;
}

export const isBot = (user: { login: string; type?: string } | null): boolean =>
  user?.type === 'Bot' || Boolean(user?.login.endsWith('[bot]'));
