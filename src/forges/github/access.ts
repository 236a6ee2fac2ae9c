import { GITHUB_COM, type GitHubHosts, ghHost, githubHosts } from './hosts.ts';

/** How to reach one GitHub, and as whom. */
export interface GitHubAccess {
  hosts: GitHubHosts;
  /** Asked before each request, so that a token can be renewed. Without one, requests are anonymous. */
  token: () => Promise<string | undefined>;
  /** Whose token it is (`name[bot]` for an App), for when GitHub will not say. */
  login?: string;
  /** For the proxy, the extra CA and git. */
  env: NodeJS.ProcessEnv;
}

/** The user's token goes to github.com and to servers that their own variables name; any other is read anonymously. */
export function accessFromEnv(env: NodeJS.ProcessEnv, server?: string): GitHubAccess {
  const hosts = githubHosts(env, server);
  const trusted = [GITHUB_COM, githubHosts(env).server, ghHost(env)].includes(hosts.server);
  const token = (trusted && (env.GITHUB_TOKEN?.trim() || env.GH_TOKEN?.trim())) || undefined;
  return { hosts, token: async () => token, env };
}
