import { UsageError } from '../../core/errors.ts';
import { ForgeError, isAccessError } from '../shared/errors.ts';

export { hasStatus } from '../shared/errors.ts';

/** A rate limit always has status 429, and an internal error 500 or more, whatever GitHub sent. */
export class GitHubError extends ForgeError {}

/** GitHub's own words for a refusal, without our advice. */
export const reasonOf = (error: unknown): string | undefined => (error as { reason?: string } | undefined)?.reason;

/** For a request about a repository that the user named: a wrong name or token is theirs to correct. */
export function throwAsUsageError(error: unknown): never {
  throw isAccessError(error) ? new UsageError(error.message) : error;
}
