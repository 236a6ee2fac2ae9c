import { UsageError } from '../../core/errors.ts';
import { GITLAB_COM, ownServers, type ProjectRef } from './url.ts';

/** How to reach one project, and as whom. */
export interface GitLabAccess extends ProjectRef {
  /** Without one, requests are anonymous. */
  token?: string;
  /** What the user must do for a token to be sent. */
  signIn: string;
  /** For the proxy, the extra CA and git. */
  env: NodeJS.ProcessEnv;
}

const TOKEN_FIX = 'Set GITLAB_TOKEN to an access token with the scope "api"';

/** A server that the token does not belong to is read anonymously. To `post`, a token is required. */
export function accessTo({ server, project }: ProjectRef, post: boolean, env: NodeJS.ProcessEnv): GitLabAccess {
  const given = env.GITLAB_TOKEN?.trim() || undefined;
  const isJobToken = given !== undefined && given === env.CI_JOB_TOKEN?.trim();
  const isOwnServer = ownServers(env).includes(server);
  const token = isOwnServer && !isJobToken ? given : undefined;

  const prefix = server === GITLAB_COM ? '' : ' (with its path prefix, if it has one)';
  const signIn = [
    isOwnServer ? `${TOKEN_FIX}.` : `${TOKEN_FIX}, and GITLAB_URL to ${server}${prefix}.`,
    env.CI_JOB_TOKEN && 'A job token may not comment, and a protected variable does not reach most merge requests.',
  ]
    .filter(Boolean)
    .join(' ');
  if (post && !token) throw new UsageError(`Posting needs a token for ${new URL(server).host}. ${signIn}`);
  return { server, project, token, signIn, env };
}
