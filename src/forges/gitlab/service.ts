import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { ForgeService } from '../shared/service.ts';
import { accessTo } from './access.ts';
import { parseMergeRequestUrl, parseProjectName, projectOfRemote } from './url.ts';

export const gitlabService: ForgeService = {
  hints: {
    changeUrl: '/merge_requests/NUMBER',
    project: 'gl:GROUP/PROJECT',
    ownServer: 'If it is GitLab, set GITLAB_URL.',
  },

  async openChange(url, post, { env }) {
    const ref = parseMergeRequestUrl(url, env);
    return ref && (await import('./forge.ts')).gitlabForge(accessTo(ref, post, env), ref.iid);
  },

  async openProject(name, post, { env }) {
    const ref = parseProjectName(name, env);
    const access = ref && accessTo(ref, post, env);
    return access && (async () => (await import('./forge.ts')).listMergeRequests(access));
  },

  async checkAccess(origin, { env }) {
    const ref = origin && projectOfRemote(origin.host, origin.path, env);
    return ref && (await import('./forge.ts')).checkProject(accessTo(ref, false, env));
  },

  /** A fork's pipeline runs in the fork, but its merge request is in the target project. */
  changeInCi(env) {
    const path = env.CI_MERGE_REQUEST_PROJECT_PATH ?? env.CI_PROJECT_PATH;
    const project = env.CI_MERGE_REQUEST_PROJECT_URL ?? `${env.CI_SERVER_URL}/${path}`;
    return env.CI_MERGE_REQUEST_IID && `${project}/-/merge_requests/${env.CI_MERGE_REQUEST_IID}`;
  },

  async ciSetup({ root, origin }, job, env) {
    const onKnownServer = origin && (projectOfRemote(origin.host, origin.path, env) || /^gitlab\./.test(origin.host));
    // A project on GitHub can have this file for the sake of a mirror.
    const hasPipeline = existsSync(join(root, '.gitlab-ci.yml')) && !origin?.host.includes('github');
    return onKnownServer || hasPipeline ? (await import('./setup.ts')).gitlabSetup(job) : undefined;
  },
};
