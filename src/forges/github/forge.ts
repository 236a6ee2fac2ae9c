import type { Forge } from '../../core/forge.ts';
import { type Repository, scratchRepository } from '../../repo/repository.ts';
import { lazy } from '../../util/lazy.ts';
import type { GitHubAccess } from './access.ts';
import { fetchChange } from './change.ts';
import { githubDiscussion } from './discussion.ts';
import { PullApi } from './pull.ts';
import type { PullRef } from './url.ts';

export interface GitHubForgeOptions {
  /** Where the commits are fetched to; by default, a scratch repository. The forge closes it. */
  openRepository?: () => Promise<Repository>;
}

export function githubForge(access: GitHubAccess, ref: PullRef, options: GitHubForgeOptions = {}): Forge {
  const { openRepository = () => scratchRepository(access.env) } = options;
  const api = new PullApi(access, ref);
  const pull = lazy(() => api.read());
  let repository: Promise<Repository> | undefined;
  let closed = false;

  return {
    async fetchChange() {
      const current = await pull();
      // The run may have ended while GitHub was answering, and nobody would close a repository opened now.
      if (closed) throw new Error('The forge is closed.');
      repository ??= openRepository();
      return fetchChange(api, current, repository);
    },
    discussion: githubDiscussion(api, pull),
    async close() {
      closed = true;
      await (await repository?.catch(() => undefined))?.close();
    },
  };
}
