import { ServiceError } from '../../core/errors.ts';

/** A request that GitHub refused or never answered. */
export class GitHubError extends ServiceError {
  /** Absent when no answer came. A rate limit is always 429 and an internal error 500 or more, whatever GitHub sent. */
  readonly status: number | undefined;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }
}

/** GitHub's own words for a refusal, without our advice. */
export const reasonOf = (error: unknown): string | undefined => (error as { reason?: string } | undefined)?.reason;

export const hasStatus = (error: unknown, ...statuses: number[]): error is GitHubError =>
  error instanceof GitHubError && statuses.includes(error.status ?? 0);

/** For a write to a comment that someone may have just deleted. */
export function unlessGone(error: unknown): void {
  if (!hasStatus(error, 404)) throw error;
}

/** After such a failure, a write may have been carried out all the same. */
export const isUncertain = (error: unknown): error is GitHubError =>
  error instanceof GitHubError && (error.status === undefined || error.status >= 500);

/** A later try may well succeed. */
export const isTemporary = (error: unknown): boolean => isUncertain(error) || hasStatus(error, 429);

/** How long GitHub is given to finish such a write, before we look for it. */
export const SETTLE_MS = 1500;
