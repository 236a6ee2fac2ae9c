import { GITHUB_COM, type GitHubHosts, ghHost, githubHosts } from './hosts.ts';

/** How to reach one GitHub, and as whom. */
export interface GitHubAccess {
  hosts: GitHubHosts;
  /** Asked before each request, so that a token can be renewed. Without one, requests are anonymous. */
  token: () => Promise<string | undefined>;
  /** When we were given this token, in milliseconds. Only a token that was just created needs it. */
  tokenCreatedAt?: (token: string) => number | undefined;
  /** Whose token it is (`name[bot]` for an App), for when GitHub will not say. */
  login?: string;
  /** Is told whose token it is, once GitHub has said. */
  onLogin?: (login: string) => void;
  /** For the proxy, the extra CA and git. */
  env: NodeJS.ProcessEnv;
}

/** GitHub may refuse an installation token for this long, until all its servers have learned of it. */
const NEW_TOKEN_MS = 5000;

/** Whether a refusal of this token is worth a second's wait and another try. */
export function isNewToken({ tokenCreatedAt }: GitHubAccess, token: string | undefined): boolean {
  const createdAt = token ? tokenCreatedAt?.(token) : undefined;
  return createdAt !== undefined && Date.now() - createdAt < NEW_TOKEN_MS;
}

/** The user's token goes to github.com and to servers that their own variables name; any other is read anonymously. */
export function accessFromEnv(env: NodeJS.ProcessEnv, server?: string): GitHubAccess {
  const hosts = githubHosts(env, server);
  const trusted = [GITHUB_COM, githubHosts(env).server, ghHost(env)].includes(hosts.server);
  const token = (trusted && (env.GITHUB_TOKEN?.trim() || env.GH_TOKEN?.trim())) || undefined;
  return { hosts, token: async () => token, env };
}
