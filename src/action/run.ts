import { messageOf } from '../core/errors.ts';
import { ClosedError, ReadOnlyError } from '../core/forge.ts';
import type { Question } from '../core/question.ts';
import { githubForge } from '../forges/github/forge.ts';
import type { QuestionTrigger } from '../forges/github/questions.ts';
import { acceptTrigger, announceFailure, type Trigger } from '../forges/github/triggers.ts';
import { reviewChange } from '../pipeline/review.ts';
import { Secrets } from '../safety/secrets.ts';
import { preferQuickExit } from '../util/quick-exit.ts';
import { readEvent, triggerOf, untrustedSource, type WorkflowEvent } from './event.ts';
import { type Inputs, readInputs } from './inputs.ts';
import { openModel, SecretsWithheldError } from './model.ts';
import { Step } from './step.ts';

interface ActionContext {
  inputs: Inputs;
  event: WorkflowEvent;
  secrets: Secrets;
  step: Step;
}

const HOW_TO_REVIEW =
  'Someone with write access can comment /review on the pull request, or run this workflow by hand.';
const HOW_TO_ASK = "Comment /ask and the question in the pull request's conversation, not on a line.";

export async function runAction(env: NodeJS.ProcessEnv): Promise<void> {
  preferQuickExit();
  const secrets = new Secrets(env);
  const step = new Step(env, secrets);
  // The runner sends these when a job is cancelled. A normal exit stops git and removes the scratch repository.
  process.once('SIGINT', () => process.exit(130)).once('SIGTERM', () => process.exit(143));
  try {
    const context = { inputs: readInputs(env, secrets), event: await readEvent(env), secrets, step };
    const trigger = triggerOf(context.event, context.inputs.prNumber);
    if (!trigger) step.skip('This event asks for no review of an open pull request, and for no answer.');
    else if ('question' in trigger) await answer(trigger, context);
    else await review(trigger, context);
  } catch (error) {
    step.fail(messageOf(error));
  }
}

async function review(trigger: Trigger, { inputs, event, secrets, step }: ActionContext): Promise<void> {
  const { access, options, dryRun } = inputs;
  if (!(await acceptTrigger(access, trigger, dryRun))) {
    return step.skip('Only someone with write access can ask for a review.');
  }

  const { pull, automatic, head } = trigger;
  const run = { options, secrets, automatic, post: !dryRun, full: trigger.full || inputs.full, onProgress: step.log };
  try {
    const forge = githubForge(access, pull, { expectedHead: head });
    step.finish(await reviewChange(forge, { ...run, ...openModel(inputs, event) }), options.failOn);
  } catch (error) {
    if (error instanceof ClosedError) return step.skip(error.message);
    if (error instanceof SecretsWithheldError) {
      step.log(messageOf(error.cause));
      const reason = `No review ran: ${error.message} ${HOW_TO_REVIEW}`;
      if (inputs.requireReview) return step.fail(`${reason} Then run this job again.`);
      return step.skip(reason, { notice: true });
    }
    // A run that someone asked for has no check on the pull request, so nobody would see that it failed.
    if (!automatic && !dryRun) await announceFailure(access, pull, secrets.mask(messageOf(error))).catch(() => {});
    throw error;
  }
}

async function answer(trigger: QuestionTrigger, { inputs, event, secrets, step }: ActionContext): Promise<void> {
  const { access, options, dryRun } = inputs;
  const { announceAnswerFailure, answerComment } = await import('../forges/github/answer.ts');
  const askModel = async (question: Question) => {
    const run = { options, secrets, onProgress: step.log, ...openModel(inputs, event) };
    const { answerQuestion } = await import('../pipeline/answer.ts');
    return answerQuestion(githubForge(access, trigger.pull), question, run);
  };

  try {
    const result = await answerComment(access, trigger, { answer: askModel, dryRun });
    if (result.answer) step.log(result.answer.body);
    const done = result.outcome === 'withdrawn' ? 'Answered, and withdrew the finding.' : 'Answered the question.';
    step.skip([result.reason ?? done, result.url].join(' ').trim());
  } catch (error) {
    if (error instanceof ClosedError) return step.skip(error.message);
    const source = untrustedSource(event);
    if (source && (error instanceof SecretsWithheldError || error instanceof ReadOnlyError)) {
      const cause = `GitHub gives no secrets and a read-only token to a run from ${source}.`;
      return step.skip(`No answer was posted: ${cause} ${HOW_TO_ASK}`, { notice: true });
    }
    if (!dryRun) await announceAnswerFailure(access, trigger, secrets.mask(messageOf(error))).catch(() => {});
    throw error;
  }
}
