/** Wrong usage, settings or input. The message is one line: the cause, then the fix. */
export class UsageError extends Error {}

/** An outside service failed or refused. The message is one line: the cause, then the fix. */
export class ServiceError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
