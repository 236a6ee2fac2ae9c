import { createAppAuth } from '@octokit/auth-app';
import { ServiceError } from '../core/errors.ts';
import { ReadOnlyError } from '../core/forge.ts';
import type { GitHubAccess } from '../forges/github/access.ts';
import { type Client, createClient } from '../forges/github/client.ts';
import { hasStatus } from '../forges/github/errors.ts';
import type { GitHubHosts } from '../forges/github/hosts.ts';
import type { Credentials } from './credentials.ts';
import type { Subject } from './task.ts';

/** A token with less than this left is replaced, which also allows for clocks that disagree. */
const RENEWAL_MS = 10 * 60_000;

/** The App was uninstalled, or the repository was taken from it. */
export class NoAccessError extends ServiceError {}

/** The GitHub App's identity, and the tokens that it is given. */
export class App {
  /** Speaks as the App itself, which can reach no repository. */
  readonly client: Client;
  readonly #auth;
  readonly #github;

  constructor({ appId, privateKey }: Credentials, hosts: GitHubHosts, env: NodeJS.ProcessEnv) {
    this.#github = { hosts, env };
    this.client = createClient({ hosts, env, token: async () => (await this.#auth({ type: 'app' })).token });
    this.#auth = createAppAuth({ appId, privateKey, request: this.client.request });
  }

  /**
   * Access to one repository only, with a token that is renewed as it nears its end. `fresh` starts from a new one:
   * GitHub can revoke a token early, and tells nobody.
   */
  access({ installationId, repositoryId }: Subject, fresh = false): GitHubAccess {
    const scope = { type: 'installation' as const, installationId, repositoryIds: [repositoryId] };
    let refresh = fresh;
    const token = async () => {
      // The library caches a token for 59 minutes, whatever GitHub says of its life.
      const cached = await this.#auth({ ...scope, refresh });
      refresh = false;
      if (Date.parse(cached.expiresAt) - Date.now() > RENEWAL_MS) return cached.token;
      return (await this.#auth({ ...scope, refresh: true })).token;
    };
    return { ...this.#github, token: () => token().catch(explain) };
  }
}

function explain(error: unknown): never {
  if (hasStatus(error, 404, 422)) throw new NoAccessError('The App is no longer installed on the repository.');
  if (hasStatus(error, 401)) {
    throw new ServiceError("GitHub did not accept the App's key. Check APP_ID, PRIVATE_KEY and the server's clock.");
  }
  // A 403 must not pass for a token that may not write: a suspended installation can come back.
  throw error instanceof ReadOnlyError ? new ServiceError("The App's installation is suspended.") : error;
}
