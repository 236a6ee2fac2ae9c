import { messageOf, UsageError } from '../core/errors.ts';
import { createModel } from '../models/create.ts';
import { createFetch } from '../net/fetch.ts';
import type { Run } from '../pipeline/run.ts';
import type { WorkflowEvent } from './event.ts';
import type { Inputs } from './inputs.ts';

/** The model is out of reach because GitHub keeps the repository's secrets from this run. That is nobody's mistake. */
export class SecretsWithheldError extends Error {
  constructor(from: string, cause: string) {
    const fix = 'Someone with write access can comment /review on the pull request, or run this workflow by hand.';
    super(`No review ran: GitHub gives no secrets to a run from ${from}. ${fix}`, { cause });
  }
}

/** The model, with its SDK already loading. The signal ends the run if a withheld key turns out to be needed. */
export function openModel({ options, apiKey, access }: Inputs, event: WorkflowEvent): Pick<Run, 'model' | 'signal'> {
  const stranger = apiKey ? undefined : deniedSecrets(event);
  const controller = new AbortController();
  const send = createFetch(access.env);
  // A server at a base URL may need no key, so only its answer tells.
  const fetch: typeof send = async (...request) => {
    const response = await send(...request);
    if (stranger && response.status === 401) {
      controller.abort(new SecretsWithheldError(stranger, "The model's server asks for a key."));
    }
    return response;
  };

  try {
    const model = createModel({ ...options, apiKey }, access.env, { fetch });
    model.preload();
    return { model, signal: controller.signal };
  } catch (error) {
    // An endpoint can be a secret too, so it is not only a missing key that counts.
    throw stranger && error instanceof UsageError ? new SecretsWithheldError(stranger, messageOf(error)) : error;
  }
}

/** Whom GitHub keeps the repository's secrets from in this run, if anyone. */
function deniedSecrets({ name, repository, actor, payload }: WorkflowEvent): string | undefined {
  const pull = payload.pull_request;
  if (!pull) return undefined;
  if ([actor, pull.user?.login].includes('dependabot[bot]')) return 'Dependabot';
  const isFork = pull.head?.repo?.full_name !== `${repository.owner.login}/${repository.name}`;
  return name === 'pull_request' && isFork ? 'a fork' : undefined;
}
