import { messageOf } from '../errors.ts';
import { ClosedError } from '../forges/github/errors.ts';
import { githubForge } from '../forges/github/forge.ts';
import { acceptTrigger, announceFailure, type Trigger } from '../forges/github/triggers.ts';
import { createModel, MissingKeyError } from '../models/create.ts';
import { reviewChange } from '../pipeline/review.ts';
import type { Report } from '../report/report.ts';
import { Secrets } from '../safety/secrets.ts';
import { deniedSecrets, readEvent, triggerOf } from './event.ts';
import { type Inputs, readInputs } from './inputs.ts';
import { Step } from './step.ts';

export async function runAction(env: NodeJS.ProcessEnv): Promise<void> {
  const secrets = new Secrets(env);
  const step = new Step(env, secrets);
  // A cancelled job is sent these. Exiting in order stops git and removes the scratch repository.
  process.once('SIGINT', () => process.exit(130)).once('SIGTERM', () => process.exit(143));
  try {
    await act(env, secrets, step);
  } catch (error) {
    step.fail(messageOf(error));
  }
}

async function act(env: NodeJS.ProcessEnv, secrets: Secrets, step: Step): Promise<void> {
  const inputs = readInputs(env, secrets);
  const event = readEvent(env);
  const trigger = triggerOf(event, inputs.prNumber);
  if (!trigger) return step.skip('This event asks for no review of an open pull request.');
  if (!(await acceptTrigger(inputs.access, trigger, inputs.dryRun))) {
    return step.skip('Only someone with write access can ask for a review.');
  }

  try {
    step.finish(await review(trigger, inputs, secrets, step), inputs.options.failOn);
  } catch (error) {
    if (error instanceof ClosedError) return step.skip(error.message);
    const stranger = error instanceof MissingKeyError && deniedSecrets(event);
    if (stranger) {
      const fix = 'Someone with write access can comment /review on the pull request, or run this workflow by hand.';
      return step.skip(`No review ran: GitHub gives no model key to a run from ${stranger}. ${fix}`, { notice: true });
    }
    // A run that someone asked for has no check on the pull request, so its failure would go unseen.
    if (!trigger.automatic && !inputs.dryRun) {
      await announceFailure(inputs.access, trigger.pull, secrets.mask(messageOf(error))).catch(() => {});
    }
    throw error;
  }
}

function review({ pull, automatic, full }: Trigger, inputs: Inputs, secrets: Secrets, step: Step): Promise<Report> {
  const { options, apiKey, access, dryRun } = inputs;
  const { model: name, baseUrl, contextWindow } = options;
  const model = createModel({ model: name, baseUrl, apiKey, contextWindow }, access.env);
  const run = { model, options, secrets, automatic, post: !dryRun, full: full || inputs.full, onProgress: step.log };
  return reviewChange(githubForge(access, pull), run);
}
