import { messageOf } from '../core/errors.ts';
import { ClosedError } from '../core/forge.ts';
import { githubForge } from '../forges/github/forge.ts';
import { acceptTrigger, announceFailure } from '../forges/github/triggers.ts';
import { reviewChange } from '../pipeline/review.ts';
import { Secrets } from '../safety/secrets.ts';
import { preferQuickExit } from '../structure/parser.ts';
import { readEvent, triggerOf } from './event.ts';
import { readInputs } from './inputs.ts';
import { openModel, SecretsWithheldError } from './model.ts';
import { Step } from './step.ts';

export async function runAction(env: NodeJS.ProcessEnv): Promise<void> {
  preferQuickExit();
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
  const { access, options, dryRun } = inputs;
  const event = readEvent(env);
  const trigger = triggerOf(event, inputs.prNumber);
  if (!trigger) return step.skip('This event asks for no review of an open pull request.');
  if (!(await acceptTrigger(access, trigger, dryRun))) {
    return step.skip('Only someone with write access can ask for a review.');
  }

  const { pull, automatic } = trigger;
  const run = { options, secrets, automatic, post: !dryRun, full: trigger.full || inputs.full, onProgress: step.log };
  try {
    const report = await reviewChange(githubForge(access, pull), { ...run, ...openModel(inputs, event) });
    step.finish(report, options.failOn);
  } catch (error) {
    if (error instanceof ClosedError) return step.skip(error.message);
    if (error instanceof SecretsWithheldError) {
      step.log(messageOf(error.cause));
      return step.skip(error.message, { notice: true });
    }
    // A run that someone asked for has no check on the pull request, so its failure would go unseen.
    if (!automatic && !dryRun) await announceFailure(access, pull, secrets.mask(messageOf(error))).catch(() => {});
    throw error;
  }
}
