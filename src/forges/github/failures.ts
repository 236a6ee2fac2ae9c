import { ServiceError } from '../../core/errors.ts';
import { ReadOnlyError } from '../../core/forge.ts';
import { describeNetworkError } from '../../net/fetch.ts';
import { clip, oneLine } from '../../safety/text.ts';
import { isRecord } from '../../util/json.ts';
import { GitHubError } from './errors.ts';

/** What Octokit throws. */
export interface Failure extends Error {
  response?: { status: number; headers: Record<string, string | number | undefined>; data: unknown };
}

interface FailedRequest {
  method: string;
  url: string;
  writes: boolean;
  anonymous: boolean;
}

const RATE_LIMITED = /rate limit|abuse|submitted too quickly/i;
/** What GitHub's documentation asks for when it names no time. */
const DEFAULT_WAIT_SECONDS = 60;

/** How long GitHub wants us to wait, if the failure is a rate limit. */
export function secondsToWait({ response }: Failure): number | undefined {
  if (!response || ![403, 422, 429].includes(response.status)) return undefined;
  const { status, headers, data } = response;
  const told = Number.parseFloat(String(headers['retry-after']));
  if (told >= 0) return told;
  if (status !== 422 && headers['x-ratelimit-remaining'] === '0') {
    return Math.max(0, Math.ceil(Number(headers['x-ratelimit-reset'] ?? 0) - Date.now() / 1000)) + 1;
  }
  return status === 429 || RATE_LIMITED.test(reasonIn(data)) ? DEFAULT_WAIT_SECONDS : undefined;
}

/** No answer came, or GitHub failed. It reports some of its own errors as 422, as if the request were wrong. */
export function isServerFault({ response }: Failure): boolean {
  if (!response) return true;
  return response.status >= 500 || (response.status === 422 && /internal error/i.test(reasonIn(response.data)));
}

export const isUnknownVersion = ({ response }: Failure): boolean =>
  response?.status === 400 && /version/i.test(reasonIn(response.data));

/** GraphQL reports a rate limit with status 200. Its type is `RATE_LIMIT` or `RATE_LIMITED`. */
export function isGraphqlRateLimit(data: unknown): boolean {
  const errors = isRecord(data) && Array.isArray(data.errors) ? data.errors : [];
  return errors.some((error) => /^RATE_LIMIT/.test(error?.type) || /rate limit/i.test(error?.message));
}

/** The failure in one line: the cause, then the fix. `reasonOf` gives GitHub's part of it. */
export function explain(failure: Failure, request: FailedRequest): Error {
  return Object.assign(toError(failure, request), { reason: reasonIn(failure.response?.data) || undefined });
}

function toError(failure: Failure, { method, url, writes, anonymous }: FailedRequest): Error {
  const { host, pathname } = new URL(url);
  if (!failure.response) return new GitHubError(describeNetworkError(failure.cause ?? failure, url));

  const { status, data } = failure.response;
  const said = `${status} ${reasonIn(data)}`.trim();
  const signIn = `Set GITHUB_TOKEN${host === 'api.github.com' ? '' : ', and name this server in GH_HOST'}.`;
  const wait = secondsToWait(failure);
  if (wait !== undefined) {
    const fix = `Try again in ${Math.max(1, Math.ceil(wait / 60))} min.${anonymous ? ` For a higher limit: ${signIn}` : ''}`;
    return new GitHubError(`GitHub's rate limit is reached (${said}). ${fix}`, 429);
  }
  if (anonymous && [401, 403, 404].includes(status)) {
    const cause = `${host} refused ${method} ${pathname} without a token (${said}).`;
    return new GitHubError(`${cause} Check the address. If it is right: ${signIn}`, status);
  }
  if (status === 403) {
    const permission = `${scopeOf(pathname)}: ${writes ? 'write' : 'read'}`;
    const message = `The GitHub token may not ${writes ? 'post' : `read ${pathname}`} (${said}). Give it the permission "${permission}".`;
    return writes ? new ReadOnlyError(message) : new GitHubError(message, status);
  }
  if (status === 401) {
    return new GitHubError(`${host} did not accept the GitHub token (${said}). Replace it with a valid one.`, status);
  }
  if (status === 404) {
    return new GitHubError(
      `${host} has no ${pathname} (404). Check the address, and that the token may see it.`,
      status,
    );
  }
  const answered = `GitHub answered ${method} ${pathname} with ${said}.`;
  // Octokit's paging takes an error with this status for the end of the list.
  if (status === 409) return new ServiceError(answered);
  if (isServerFault(failure)) return new GitHubError(`${answered} Try again later.`, Math.max(status, 500));
  return new GitHubError(answered, status);
}

function scopeOf(pathname: string): string {
  const resource = /\/repos\/[^/]+\/[^/]+\/(\w+)/.exec(pathname)?.[1] ?? '';
  return { compare: 'contents', collaborators: 'metadata' }[resource] ?? 'pull-requests';
}

/** `errors` is a string, or a list of strings or of objects. A proxy's HTML page says nothing of use. */
function reasonIn(data: unknown): string {
  const { message, errors } = Object(data) as { message?: string; errors?: unknown };
  const details = [errors].flat().map((error) => Object(error).message ?? Object(error).code ?? error);
  return clip(oneLine([message, ...new Set(details)].filter(Boolean).join(': ')), 300).replace(/\.$/, '');
}
