import { ReadOnlyError } from '../../core/forge.ts';
import { clip, oneLine } from '../../safety/text.ts';
import { isRecord } from '../../util/json.ts';
import { ForgeError } from '../shared/errors.ts';
import type { GitLabAccess } from './access.ts';

/** The limit on new comments counts by the minute, and names no time to wait. */
const DEFAULT_WAIT_SECONDS = 60;

export function secondsToWait({ headers }: Response): number {
  const told = Number.parseFloat(headers.get('retry-after') ?? '');
  const untilReset = Number.parseFloat(headers.get('ratelimit-reset') ?? '') - Date.now() / 1000;
  return Math.max(0, [told, untilReset].find(Number.isFinite) ?? DEFAULT_WAIT_SECONDS);
}

/** The refusal in one line: the cause, then the fix. */
export async function explain(response: Response, method: string, url: URL, access: GitLabAccess): Promise<Error> {
  const { status } = response;
  const said = `${status} ${complaint(await response.json().catch(() => undefined))}`.trim();
  const answered = `${url.host} answered ${method} ${url.pathname} with ${said}.`;

  if (status === 403 && method !== 'GET') {
    const fix = 'Give it the scope "api", and its account the role Reporter or higher.';
    return new ReadOnlyError(`The GitLab token may not post (${said}). ${fix}`);
  }
  const fixes: Record<number, string> = {
    401: 'GITLAB_TOKEN is wrong or has expired. Replace it with a personal, project or group access token.',
    403: 'Give the token the scope "api", or "read_api" to review without posting.',
    404: "Check the address, and that the token's account is a member of the project.",
    405: 'If the project has moved, use its new address.',
    429: `Its rate limit is reached. Try again in ${Math.max(1, Math.ceil(secondsToWait(response) / 60))} min.`,
  };
  const needsToken = !access.token && [401, 403, 404].includes(status);
  const fix = needsToken ? `No token was sent. If the address is right: ${access.signIn}` : fixes[status];
  return new ForgeError(`${answered} ${fix ?? (status >= 500 ? 'Try again later.' : '')}`.trim(), status);
}

/** `message` is text that repeats the status, or an object with a list of faults for each field. */
function complaint(body: unknown): string {
  const { message, error } = isRecord(body) ? body : {};
  const reason = message ?? error ?? '';
  return clip(oneLine(typeof reason === 'string' ? reason.replace(/^\d{3} /, '') : JSON.stringify(reason)), 300);
}
