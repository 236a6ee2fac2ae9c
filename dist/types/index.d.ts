import type { JsonReport, ReviewOptions } from './api.js';
export type { JsonFinding, JsonReport, ReviewOptions } from './api.js';
export { ServiceError, UsageError } from './core/errors.js';
/**
 * Reviews one change, as `secondlook review` does. Throws a `UsageError` for wrong options or input, and a
 * `ServiceError` if the change cannot be fetched. A model that fails shows in the report's `outcome`.
 */
export declare function review(given?: ReviewOptions): Promise<JsonReport>;
