import { resolve } from 'node:path';
import type { JsonReport, ReviewOptions } from './api.ts';
import { parseNamedOptions } from './config/named.ts';
import { headerSecrets } from './config/options.ts';
import { openForge } from './forges/open.ts';
import { createModel } from './models/create.ts';
import { reviewChange } from './pipeline/review.ts';
import { toJsonReport } from './report/json.ts';
import { Secrets } from './safety/secrets.ts';

export type { JsonFinding, JsonReport, ReviewOptions } from './api.ts';
export { ServiceError, UsageError } from './core/errors.ts';

/**
 * Reviews one change, as `secondlook review` does. Throws a `UsageError` for wrong options or input, and a
 * `ServiceError` if the change cannot be fetched. A model that fails shows in the report's `outcome`.
 */
export async function review(given: ReviewOptions = {}): Promise<JsonReport> {
  const { target, base, staged, post, full, apiKey, signal, onProgress, env = process.env } = given;
  const options = parseNamedOptions(given, env);
  const secrets = new Secrets(env);
  for (const secret of [apiKey, ...headerSecrets(options)]) secrets.add(secret);

  const model = createModel({ ...options, apiKey }, env);
  const diff = given.diff === undefined ? undefined : Buffer.from(given.diff);
  const forge = await openForge({ target, base, staged, diff, post }, { cwd: resolve(given.cwd ?? '.'), env, secrets });
  return toJsonReport(await reviewChange(forge, { model, options, secrets, post, full, signal, onProgress }));
}
