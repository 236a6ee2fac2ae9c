import * as z from 'zod/mini';
import { UsageError } from '../../core/errors.ts';
import type { Forge } from '../../core/forge.ts';
import type { OpenChange } from '../../core/open-change.ts';
import { scratchRepository } from '../../repo/repository.ts';
import { lazy } from '../../util/lazy.ts';
import { inspectSummary, threadedDiscussion } from '../shared/discussion.ts';
import { repositoryOnDemand } from '../shared/repository.ts';
import type { Diagnosis } from '../shared/service.ts';
import type { GitLabAccess } from './access.ts';
import { fetchChange } from './change.ts';
import { GitLab } from './client.ts';
import { mergeRequestComments } from './comments.ts';
import { mergeRequestSchema, readWithDiff, statusOf } from './merge-request.ts';
import { Notes } from './notes.ts';

export function gitlabForge(access: GitLabAccess, iid: number): Forge {
  const gitlab = new GitLab(access);
  const request = lazy(() => readWithDiff(gitlab, iid));
  const repository = repositoryOnDemand(() => scratchRepository(access.env));
  const change = lazy(async () => fetchChange(gitlab, await request(), await repository.open()));
  const discussion = lazy(async () => {
    const reviewed = await request();
    const host = mergeRequestComments(gitlab, reviewed, async () => (await change()).files);
    return threadedDiscussion(host, async () => statusOf(reviewed));
  });

  return {
    fetchChange: change,
    discussion: {
      recall: async () => (await discussion()).recall(),
      publish: async (report, coverage) => (await discussion()).publish(report, coverage),
    },
    close: repository.close,
  };
}

/** The open merge requests of a project, drafts included. */
export async function listMergeRequests(access: GitLabAccess): Promise<OpenChange[]> {
  const gitlab = new GitLab(access);
  const requests = await gitlab.all(mergeRequestSchema, `${gitlab.project}/merge_requests`, { state: 'opened' });
  return requests.map((request) => ({
    number: request.iid,
    url: request.web_url,
    title: request.title,
    author: request.author?.username ?? '',
    draft: Boolean(request.draft),
    async inspect() {
      // GitLab shows discussions to no anonymous reader, even in a public project.
      if (!access.token) throw new UsageError(access.signIn);
      if (!request.sha) return { obstacle: 'GitLab has made no diff of it. Its source branch may be gone.' };
      const readSummaries = async () => (await new Notes(gitlab, request).readOwn()).summaries;
      return inspectSummary({ readSummaries }, request.sha);
    },
    open: () => gitlabForge(access, request.iid),
  }));
}

export async function checkProject(access: GitLabAccess): Promise<Diagnosis> {
  const gitlab = new GitLab(access);
  await gitlab.get(z.array(mergeRequestSchema), `${gitlab.project}/merge_requests?per_page=1`);
  if (!access.token) return { note: `${access.project} can be read without a token. To post: ${access.signIn}` };

  // An OAuth token may not ask this.
  const scopes = z.object({ scopes: z.array(z.string()) });
  const token = await gitlab.get(scopes, 'personal_access_tokens/self').catch(() => undefined);
  const reads = `The token can read the merge requests of ${access.project}`;
  if (!token || token.scopes.includes('api')) return { ok: `${reads}.` };
  return { note: `${reads}, but may not post. Replace it with one that has the scope "api".` };
}
