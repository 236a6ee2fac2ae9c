import { createAppAuth } from '@octokit/auth-app';
import { ServiceError } from '../core/errors.ts';
import { ReadOnlyError } from '../core/forge.ts';
import type { GitHubAccess } from '../forges/github/access.ts';
import { type Client, createClient } from '../forges/github/client.ts';
import { reasonOf } from '../forges/github/errors.ts';
import type { GitHubHosts } from '../forges/github/hosts.ts';
import { hasStatus } from '../forges/shared/errors.ts';
import type { Credentials } from './credentials.ts';
import type { TaskSource } from './task.ts';

/** A token with less time left than this is replaced, which also allows for clocks that disagree. */
const RENEWAL_MS = 10 * 60_000;
/** A token's age matters only in its first seconds, while parts of GitHub may not know the token yet. */
const KEEP_AGE_MS = 60_000;

/** The App was uninstalled, or the repository was removed from its installation. */
export class NoAccessError extends ServiceError {}

/** The GitHub App's identity, and its installation tokens. */
export class App {
  /** Authenticates as the App itself, which can reach no repository. */
  readonly client: Client;
  readonly #auth;
  readonly #github;
  /** When each recent token arrived, by this machine's clock. Jobs on one repository share a token. */
  readonly #createdAt = new Map<string, number>();
  /** The App's account. Once one job has learned it, the others need not ask. */
  #login?: string;

  constructor({ appId, privateKey }: Credentials, hosts: GitHubHosts, env: NodeJS.ProcessEnv) {
    this.#github = { hosts, env };
    this.client = createClient({ hosts, env, token: async () => (await this.#auth({ type: 'app' })).token });
    this.client.hook.after('request', ({ data }) => {
      if (typeof data?.token === 'string') this.#recordCreation(data.token);
    });
    this.#auth = createAppAuth({ appId, privateKey, request: this.client.request });
  }

  /**
   * Access to one repository only, with a token that is renewed before it expires. `fresh` starts with a new token,
   * because GitHub can revoke one early without notice.
   */
  access({ installationId, repositoryId }: TaskSource, fresh = false): GitHubAccess {
    const scope = { type: 'installation' as const, installationId, repositoryIds: [repositoryId] };
    let refresh = fresh;
    const token = async () => {
      // The library caches a token for 59 minutes, whatever expiry time GitHub gave it.
      const cached = await this.#auth({ ...scope, refresh });
      refresh = false;
      if (Date.parse(cached.expiresAt) - Date.now() > RENEWAL_MS) return cached.token;
      return (await this.#auth({ ...scope, refresh: true })).token;
    };
    return {
      ...this.#github,
      token: () => token().catch(explainTokenFailure),
      tokenCreatedAt: (value) => this.#createdAt.get(value),
      login: this.#login,
      onLogin: (login) => {
        this.#login = login.endsWith('[bot]') ? login : `${login}[bot]`;
      },
    };
  }

  #recordCreation(token: string): void {
    this.#createdAt.set(token, Date.now());
    setTimeout(() => this.#createdAt.delete(token), KEEP_AGE_MS).unref();
  }
}

function explainTokenFailure(error: unknown): never {
  if (hasStatus(error, 404, 422)) throw new NoAccessError('The App is no longer installed on the repository.');
  if (hasStatus(error, 401)) {
    throw new ServiceError("GitHub did not accept the App's key. Check APP_ID, PRIVATE_KEY and the server's clock.");
  }
  // The client reports a 403 as a read-only token, which is never retried. A suspension or an IP allow list can change.
  if (error instanceof ReadOnlyError) {
    const fix = "Check the App's installation in the account's settings on GitHub.";
    throw new ServiceError(`GitHub refused the App a token (${reasonOf(error)}). ${fix}`);
  }
  throw error;
}
