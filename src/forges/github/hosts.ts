import { serverUrl } from '../shared/url.ts';

/** Where one GitHub lives. No URL ends in a slash. */
export interface GitHubHosts {
  /** Web pages and git. */
  server: string;
  api: string;
  graphql: string;
}

export const GITHUB_COM = 'https://github.com';

/**
 * The hosts of `server`; by default, of the GitHub that the variables name, or else of github.com. The variables
 * describe one GitHub, so they say nothing about any other.
 */
export function githubHosts(env: NodeJS.ProcessEnv, server?: string): GitHubHosts {
  const api = variable(env, 'GITHUB_API_URL');
  const configured = variable(env, 'GITHUB_SERVER_URL') ?? (api ? serverOf(api) : (ghHost(env) ?? GITHUB_COM));
  const wanted = server && new URL(server).origin;
  const isConfigured = !wanted || [configured, api].some((url) => url && new URL(url).origin === wanted);
  if (!isConfigured) return hostsAt(wanted);
  return hostsAt(configured, api, variable(env, 'GITHUB_GRAPHQL_URL'));
}

/** The web origin that belongs to any URL of a GitHub, its API's included. */
export function serverOf(url: string): string {
  const { host, origin } = new URL(url);
  const hosted = /^(?:api\.|www\.)?(github\.com|[^.]+\.ghe\.com)$/.exec(host)?.[1];
  return hosted ? `https://${hosted}` : origin;
}

/** The server that GitHub's own command line is pointed at. */
export function ghHost(env: NodeJS.ProcessEnv): string | undefined {
  const host = env.GH_HOST?.trim();
  return host ? serverOf(checked('GH_HOST', host.includes('://') ? host : `https://${host}`)) : undefined;
}

function hostsAt(server: string, api = apiOf(server), graphql = `${api.replace(/\/v3$/, '')}/graphql`): GitHubHosts {
  return { server, api, graphql };
}

function apiOf(server: string): string {
  const { host } = new URL(server);
  return host === 'github.com' || host.endsWith('.ghe.com') ? `https://api.${host}` : `${server}/api/v3`;
}

function variable(env: NodeJS.ProcessEnv, name: string): string | undefined {
  const value = env[name]?.trim();
  return value ? checked(name, value) : undefined;
}

const checked = (name: string, value: string): string => serverUrl(name, value, 'https://github.example.com');
