import { UsageError } from '../../core/errors.ts';
import type { ForgeService } from '../shared/service.ts';
import { accessFromEnv } from './access.ts';
import { GITHUB_COM, githubHosts } from './hosts.ts';
import { parsePullUrl, parseRepository } from './url.ts';

export const githubService: ForgeService = {
  hints: {
    changeUrl: '/pull/NUMBER',
    project: 'OWNER/REPO',
    ownServer: 'If it is GitHub Enterprise, set GITHUB_SERVER_URL.',
  },

  async openChange(url, post, { env }) {
    const pull = parsePullUrl(url);
    if (!pull) return undefined;
    const access = accessFromEnv(env, pull.server);
    if (!post || (await access.token())) return (await import('./forge.ts')).githubForge(access, pull);
    const enterprise = pull.server === GITHUB_COM ? '' : `, and GITHUB_SERVER_URL to ${pull.server}`;
    throw new UsageError(`Posting needs a GitHub token. Set GITHUB_TOKEN${enterprise}.`);
  },

  async openProject(name, post, { env }) {
    const repository = parseRepository(name);
    if (!repository) return undefined;
    const access = accessFromEnv(env);
    if (post && !(await access.token())) throw new UsageError('Posting needs a GitHub token. Set GITHUB_TOKEN.');
    return async () => (await import('./list.ts')).listPulls(access, repository);
  },

  async checkAccess(origin, { env }) {
    const server = [githubHosts(env).server, GITHUB_COM].find((url) => new URL(url).hostname === origin?.host);
    if (!origin || !server) return undefined;
    const [owner = '', repo = ''] = origin.path.split('/');
    const access = accessFromEnv(env, server);
    const { createClient } = await import('./client.ts');
    await createClient(access).rest.pulls.list({ owner, repo, per_page: 1 });
    if (await access.token()) return { ok: `The token can read the pull requests of ${origin.path}.` };
    return { note: `${origin.path} can be read without a token. To post, set GITHUB_TOKEN.` };
  },

  ciSetup: async (_repository, job) => (await import('./setup.ts')).actionSetup(job),
};
