import { existsSync } from 'node:fs';
import type { context } from '@actions/github';
import { UsageError } from '../core/errors.ts';
import { type QuestionTrigger, readQuestion } from '../forges/github/questions.ts';
import { readTrigger, type Trigger } from '../forges/github/triggers.ts';
import { pullNumber } from './inputs.ts';

/** What started the workflow. */
export interface WorkflowEvent {
  name: string;
  repository: { name: string; owner: { login: string } };
  actor: string;
  payload: typeof context.payload;
}

export async function readEvent(env: NodeJS.ProcessEnv): Promise<WorkflowEvent> {
  if (!env.GITHUB_REPOSITORY?.includes('/') || !env.GITHUB_EVENT_NAME) {
    throw new UsageError('This runs as a step of a GitHub workflow. Anywhere else, use: secondlook review');
  }
  // The library would go on with an empty event, and the step would pass with no review.
  if (env.GITHUB_EVENT_PATH && !existsSync(env.GITHUB_EVENT_PATH)) {
    throw new UsageError(`The event file ${env.GITHUB_EVENT_PATH} does not exist. Check GITHUB_EVENT_PATH.`);
  }
  // The library parses the event while it loads. Loading it here lets the step report a failure.
  const { eventName, repo, actor, payload } = (await import('@actions/github')).context;
  return { name: eventName, repository: { name: repo.repo, owner: { login: repo.owner } }, actor, payload };
}

/** The review or the answer that the event asks for, if any. */
export function triggerOf(event: WorkflowEvent, prNumber?: number): Trigger | QuestionTrigger | undefined {
  const { name, repository } = event;
  const payload = { ...event.payload, repository };
  switch (name) {
    case 'issue_comment':
    case 'pull_request_review_comment':
      // `pr-number` is ignored here. Otherwise anyone's comment would start a review.
      return readTrigger(name, payload) ?? readQuestion(name, payload);
    case 'pull_request':
    case 'pull_request_target':
      // The workflow's `types` has already chosen which actions count.
      return readTrigger(name, { ...payload, action: 'synchronize' });
    case 'merge_group':
      // A required check must pass in the merge queue too, and a queued pull request has already been reviewed.
      return undefined;
    case 'pull_request_review':
      throw new UsageError(
        `The event ${name} is not supported. Use pull_request, issue_comment, pull_request_review_comment or workflow_dispatch.`,
      );
  }

  const number = prNumber ?? pullNumber(String(event.payload.inputs?.['pr-number'] ?? '').trim());
  if (!number) throw new UsageError(`A ${name} event names no pull request. Set the input pr-number.`);
  return { pull: { owner: repository.owner.login, repo: repository.name, number }, automatic: false, full: false };
}

/** If GitHub gives this run no secrets and a read-only token, the reason: it comes from a fork, or from Dependabot. */
export function untrustedSource({ name, repository, actor, payload }: WorkflowEvent): string | undefined {
  const pull = payload.pull_request;
  if (!pull) return undefined;
  if ([actor, pull.user?.login].includes('dependabot[bot]')) return 'Dependabot';
  const isFork = pull.head?.repo?.full_name !== `${repository.owner.login}/${repository.name}`;
  return isFork && name !== 'pull_request_target' ? 'a fork' : undefined;
}
