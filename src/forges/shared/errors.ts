import { ServiceError } from '../../core/errors.ts';

/** A request that a forge refused or never answered. */
export class ForgeError extends ServiceError {
  /** Absent when no answer came. A rate limit is always 429, whichever status the forge gave it. */
  readonly status: number | undefined;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }
}

export const hasStatus = (error: unknown, ...statuses: number[]): error is ForgeError =>
  error instanceof ForgeError && statuses.includes(error.status ?? 0);

/** The address or the token is wrong, which is the user's to correct. */
export const isAccessError = (error: unknown): error is ForgeError => hasStatus(error, 401, 403, 404);

/** After such a failure, a write may have been carried out all the same. */
export const isUncertain = (error: unknown): error is ForgeError =>
  error instanceof ForgeError && (error.status === undefined || error.status >= 500);

/** For a write to a comment that someone may have just deleted. */
export function unlessGone(error: unknown): void {
  if (!hasStatus(error, 404)) throw error;
}
