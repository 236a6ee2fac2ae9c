import { messageOf, UsageError } from '../core/errors.ts';
import { createModel } from '../models/create.ts';
import { createFetch } from '../net/fetch.ts';
import type { Run } from '../pipeline/run.ts';
import { untrustedSource, type WorkflowEvent } from './event.ts';
import type { Inputs } from './inputs.ts';

/** The model cannot be used because GitHub gives this run no secrets. The workflow is not wrong, so the step passes. */
export class SecretsWithheldError extends Error {
  constructor(source: string, cause: string) {
    super(`GitHub gives no secrets to a run from ${source}.`, { cause });
  }
}

/** The model, with its SDK already loading. The signal ends the run if the model asks for a key that was withheld. */
export function openModel({ options, apiKey, access }: Inputs, event: WorkflowEvent): Pick<Run, 'model' | 'signal'> {
  const source = apiKey ? undefined : untrustedSource(event);
  const controller = new AbortController();
  const send = createFetch(access.env);
  // A server at a base URL may need no key. Only its response shows whether it does.
  const fetch: typeof send = async (...request) => {
    const response = await send(...request);
    if (source && response.status === 401) {
      controller.abort(new SecretsWithheldError(source, "The model's server asks for a key."));
    }
    return response;
  };

  try {
    const model = createModel({ ...options, apiKey }, access.env, { fetch });
    model.preload();
    return { model, signal: controller.signal };
  } catch (error) {
    // The base URL can come from a secret too, so any missing setting counts, not only a missing key.
    throw source && error instanceof UsageError ? new SecretsWithheldError(source, messageOf(error)) : error;
  }
}
