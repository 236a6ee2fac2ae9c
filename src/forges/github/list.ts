import type { OpenChange } from '../../core/open-change.ts';
import { inspectSummary } from '../shared/discussion.ts';
import type { GitHubAccess } from './access.ts';
import { createClient } from './client.ts';
import { pullComments } from './comments.ts';
import { githubForge } from './forge.ts';
import { Identity } from './identity.ts';
import { PullApi } from './pull.ts';
import type { RepositoryRef } from './url.ts';

/** The open pull requests of a repository, drafts included. */
export async function listPulls(access: GitHubAccess, { owner, repo }: RepositoryRef): Promise<OpenChange[]> {
  const query = { owner, repo, state: 'open', per_page: 100 } as const;
  const { paginate, rest } = createClient(access);
  const pulls = await paginate(rest.pulls.list, query);
  let self: Identity | undefined;

  return pulls.map(({ number, html_url, title, user, draft, head }) => ({
    number,
    url: html_url,
    title,
    author: user?.login ?? '',
    draft: Boolean(draft),
    inspect() {
      const api = new PullApi(access, { owner, repo, number });
      // One for all, so that GitHub is asked who we are only once.
      self ??= new Identity(api);
      return inspectSummary(pullComments(api, self), head.sha);
    },
    open: () => githubForge(access, { owner, repo, number }),
  }));
}
