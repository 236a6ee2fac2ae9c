import { onTestFinished } from 'vitest';
import { createRepo } from '../repo.ts';
import { FakeGitLab } from './server.ts';

/** A fake GitLab that lives as long as the test. */
export async function startGitLab(repo, options?) {
  const gitlab = await FakeGitLab.start(repo, options);
  onTestFinished(() => gitlab.close());
  return gitlab;
}

/**
 * The usual scene: the project holds the files `before`, and its merge request 1 makes the changes `after`. `repo` is
 * left on the source branch, `feature`. `push` commits there and tells GitLab.
 */
export async function startMergeRequest(before, after, { server = {}, ...fields } = {}) {
  const repo = createRepo(before);
  repo.git('switch', '--quiet', '--create', 'feature');
  repo.commit(after);
  const gitlab = await startGitLab(repo, server);
  const request = gitlab.open({ source: 'feature', ...fields });
  const push = (changes, message?) => {
    repo.commit(changes, message);
    return request.sync();
  };
  return { gitlab, repo, request, push };
}

/** The variables of a merge request pipeline, and the token that its project's settings add. */
export const pipelineEnv = ({ gitlab, iid }) => ({
  GITLAB_TOKEN: gitlab.env.GITLAB_TOKEN,
  CI_JOB_TOKEN: 'test-token-of-the-job',
  CI_SERVER_URL: gitlab.url,
  CI_MERGE_REQUEST_IID: String(iid),
  CI_MERGE_REQUEST_PROJECT_URL: `${gitlab.url}/${gitlab.project}`,
});
