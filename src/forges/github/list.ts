import { UsageError } from '../../core/errors.ts';
import type { Inspection, OpenChange } from '../../core/open-change.ts';
import { markerKind, readSummary } from '../shared/markers.ts';
import type { GitHubAccess } from './access.ts';
import { createClient } from './client.ts';
import { ownSummaries } from './conversation.ts';
import { hasStatus } from './errors.ts';
import { githubForge } from './forge.ts';
import { Identity } from './identity.ts';
import { PullApi } from './pull.ts';

/** The open pull requests of a repository, drafts included. */
export async function listPulls(access: GitHubAccess, owner: string, repo: string): Promise<OpenChange[]> {
  const query = { owner, repo, state: 'open', per_page: 100 } as const;
  const pulls = await createClient(access)
    .paginate('GET /repos/{owner}/{repo}/pulls', query)
    .catch((error) => {
      throw hasStatus(error, 401, 403, 404) ? new UsageError(error.message) : error;
    });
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
      return inspect(api, self, head.sha);
    },
    open: () => githubForge(access, { owner, repo, number }),
  }));
}

async function inspect(api: PullApi, self: Identity, head: string): Promise<Inspection> {
  const comments = await api.comments();
  if (!(await api.access.token()) && comments.some(({ body }) => markerKind(body) === 'summary')) {
    throw new UsageError("Set GITHUB_TOKEN to tell whether the review that is there is this account's own.");
  }
  const [summary] = await ownSummaries(self, comments);
  const { revision, coverage } = readSummary(summary?.body ?? '');
  return { head, reviewed: revision ? { revision, coverage } : undefined };
}
