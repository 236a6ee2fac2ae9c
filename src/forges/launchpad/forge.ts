import { ClosedError, type Forge } from '../../core/forge.ts';
import { scratchRepository } from '../../repo/repository.ts';
import type { Secrets } from '../../safety/secrets.ts';
import { lazy } from '../../util/lazy.ts';
import { repositoryOnDemand } from '../shared/repository.ts';
import { fetchChange } from './change.ts';
import { Launchpad } from './client.ts';
import { recallHistory } from './history.ts';
import { readPosts } from './posts.ts';
import { readPreview } from './preview.ts';
import { isClosed, proposalSchema, urlOf } from './proposal.ts';
import { publish } from './publish.ts';
import type { ProposalRef } from './url.ts';

export function launchpadForge(ref: ProposalRef, env: NodeJS.ProcessEnv, secrets: Secrets): Forge {
  return proposalForge(new Launchpad(env, secrets), ref.path);
}

export function proposalForge(launchpad: Launchpad, link: string): Forge {
  const proposal = lazy(() => launchpad.get(proposalSchema, link));
  const preview = lazy(async () => readPreview(launchpad, await proposal()));
  const repository = repositoryOnDemand(() => scratchRepository(launchpad.env));
  const change = lazy(async () => fetchChange(launchpad, await proposal(), await preview(), await repository.open()));

  const posts = lazy(async () => {
    launchpad.requireAccount();
    const opened = await proposal();
    if (!isClosed(opened)) return readPosts(launchpad, opened);
    const status = opened.queue_status?.toLowerCase();
    throw new ClosedError(`${urlOf(opened)} is ${status}, so no review is posted. Review it without posting.`);
  });

  return {
    fetchChange: change,
    discussion: {
      async recall() {
        const earlier = await posts();
        return recallHistory(launchpad, await proposal(), earlier);
      },
      async publish(report, coverage) {
        const read = { posts: await posts(), proposal: await proposal(), preview: await preview() };
        return publish({ launchpad, ...read, files: (await change()).files }, report, coverage);
      },
    },
    close: repository.close,
  };
}
