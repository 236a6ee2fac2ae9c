import { parseWebAddress, serverUrl } from '../shared/url.ts';

export interface ProjectRef {
  /** With the path prefix, if GitLab is served under one, and no slash at its end. */
  server: string;
  /** With its groups: `acme/backend/shop`. */
  project: string;
}

export interface MergeRequestRef extends ProjectRef {
  iid: number;
}

export const GITLAB_COM = 'https://gitlab.com';
const BARE_HOST = /^(?:www\.)?gitlab\.com\//i;
/** Old links have no `/-`. */
const MERGE_REQUEST_PATH = /^(.+?)(?:\/-)?\/merge_requests\/([1-9]\d{0,9})(?:[/.]|$)/;
const PROJECT_PATH = /^\/?((?:\w[\w.-]*\/)+\.?\w[\w.+-]*?)(?:\.git)?\/?$/;

/** The servers that `GITLAB_TOKEN` belongs to: those that the variables name, or else gitlab.com. */
export function ownServers(env: NodeJS.ProcessEnv): [string, ...string[]] {
  const [first = GITLAB_COM, ...others] = ['GITLAB_URL', 'CI_SERVER_URL'].flatMap((name) => {
    const value = env[name]?.trim().replace(/^(?=[\w.-]+(?::\d+)?(?:\/|$))/, 'https://');
    return value ? serverUrl(name, value, 'https://gitlab.example.com').replace(/\/api\/v4$/, '') : [];
  });
  return [first, ...others];
}

export function parseMergeRequestUrl(text: string, env: NodeJS.ProcessEnv): MergeRequestRef | undefined {
  const url = parseWebAddress(text, BARE_HOST);
  const [, path, iid] = MERGE_REQUEST_PATH.exec(url?.pathname ?? '') ?? [];
  const project = url && path && projectAt(url, path, env);
  return project ? { ...project, iid: Number(iid) } : undefined;
}

/** Reads `gl:GROUP/PROJECT`, or the URL of a project on a server that is known to be a GitLab. */
export function parseProjectName(name: string, env: NodeJS.ProcessEnv): ProjectRef | undefined {
  if (name.startsWith('gl:')) return projectOn(ownServers(env)[0], name.slice(3));
  const url = parseWebAddress(name, BARE_HOST);
  const ref = url && projectAt(url, url.pathname.replace(/\/-\/.*/, ''), env);
  return ref && [...ownServers(env), GITLAB_COM].includes(ref.server) ? ref : undefined;
}

/** The project of a git remote. Over HTTP its path has the server's prefix, and over SSH it has none. */
export function projectOfRemote(host: string, path: string, env: NodeJS.ProcessEnv): ProjectRef | undefined {
  const server = [...ownServers(env), GITLAB_COM].find((url) => new URL(url).hostname === host);
  if (!server) return undefined;
  const prefix = `${new URL(server).pathname.slice(1)}/`;
  return projectOn(server, path.startsWith(prefix) ? path.slice(prefix.length) : path);
}

/** A URL does not show where a path prefix ends and the groups begin. Only the variables can say. */
function projectAt(url: URL, path: string, env: NodeJS.ProcessEnv): ProjectRef | undefined {
  const origin = BARE_HOST.test(`${url.host}/`) ? GITLAB_COM : url.origin;
  const address = origin + path;
  const longestFirst = ownServers(env).sort((a, b) => b.length - a.length);
  const server = longestFirst.find((each) => address.startsWith(`${each}/`)) ?? origin;
  return projectOn(server, address.slice(server.length));
}

function projectOn(server: string, path: string): ProjectRef | undefined {
  const project = PROJECT_PATH.exec(path)?.[1];
  return project ? { server, project } : undefined;
}
