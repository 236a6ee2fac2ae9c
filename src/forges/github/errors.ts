import { ForgeError } from '../shared/errors.ts';

/** A rate limit always has status 429, and an internal error 500 or more, whatever GitHub sent. */
export class GitHubError extends ForgeError {}

/** GitHub's own words for a refusal, without our advice. */
export const reasonOf = (error: unknown): string | undefined => (error as { reason?: string } | undefined)?.reason;
