/** Wrong usage, settings or input. The message is one line: the cause, then the fix. */
export declare class UsageError extends Error {
}
/** An outside service failed or refused. The message is one line: the cause, then the fix. */
export declare class ServiceError extends Error {
}
export declare function messageOf(error: unknown): string;
