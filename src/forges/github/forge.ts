import type { Forge } from '../../core/forge.ts';
import { type Repository, scratchRepository } from '../../repo/repository.ts';
import { lazy } from '../../util/lazy.ts';
import { threadedDiscussion } from '../shared/discussion.ts';
import { repositoryOnDemand } from '../shared/repository.ts';
import type { GitHubAccess } from './access.ts';
import { fetchChange } from './change.ts';
import { pullComments, statusOf } from './comments.ts';
import { type ExpectedHead, readPull } from './head.ts';
import { Identity } from './identity.ts';
import { recallDeclined } from './memory.ts';
import { PullApi } from './pull.ts';
import type { PullRef } from './url.ts';

export interface GitHubForgeOptions {
  /** Where the commits are fetched to; by default, a scratch repository. The forge closes it. */
  openRepository?: () => Promise<Repository>;
  /** The head that an event gave. The forge waits until GitHub gives that commit or a later one. */
  expectedHead?: ExpectedHead;
}

export function githubForge(access: GitHubAccess, ref: PullRef, options: GitHubForgeOptions = {}): Forge {
  const { openRepository = () => scratchRepository(access.env) } = options;
  const api = new PullApi(access, ref);
  const self = new Identity(api);
  const pull = lazy(() => readPull(api, options.expectedHead));
  const repository = repositoryOnDemand(openRepository);

  return {
    fetchChange: async () => fetchChange(api, await pull(), repository.open()),
    discussion: {
      ...threadedDiscussion(pullComments(api, self), () => pull().then(statusOf)),
      recallDeclined: (paths) => recallDeclined(api, self, paths),
    },
    close: repository.close,
  };
}
