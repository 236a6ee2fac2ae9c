import { messageOf, UsageError } from '../core/errors.ts';
import { createModel } from '../models/create.ts';
import { createFetch } from '../net/fetch.ts';
import type { Run } from '../pipeline/run.ts';
import { untrustedSource, type WorkflowEvent } from './event.ts';
import type { Inputs } from './inputs.ts';

type ModelForRun = Pick<Run, 'model' | 'signal'>;

/** The model cannot be used because GitHub gives this run no secrets. The workflow is not wrong. */
export class SecretsWithheldError extends Error {
  constructor(source: string, cause: string) {
    super(`GitHub gives no secrets to a run from ${source}.`, { cause });
  }
}

/** The model, with its SDK already loading. The signal ends the run if the model asks for a key that was withheld. */
export function openModel(inputs: Inputs, event: WorkflowEvent): ModelForRun {
  const { options, apiKey, access } = inputs;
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
    if (!source || !(error instanceof UsageError)) throw error;
    const withheld = new SecretsWithheldError(source, messageOf(error));
    if (inputs.requireReview) return modelWithoutKey(inputs, withheld);
    throw withheld;
  }
}

/** Ends the run when it is first asked anything. So a run gets through only if an earlier one left nothing to read. */
function modelWithoutKey({ options, access }: Inputs, withheld: SecretsWithheldError): ModelForRun {
  const controller = new AbortController();
  const complete = async () => {
    controller.abort(withheld);
    throw withheld;
  };
  try {
    // The name says whose earlier reviews count. The key is never sent.
    const { name, contextWindow } = createModel({ ...options, apiKey: 'none', fallbackModel: undefined }, access.env);
    return { model: { name, contextWindow, complete }, signal: controller.signal };
  } catch {
    throw withheld;
  }
}
