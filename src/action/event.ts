import { readFileSync } from 'node:fs';
import { UsageError } from '../core/errors.ts';
import { readTrigger, type Trigger } from '../forges/github/triggers.ts';
import { pullNumber } from './inputs.ts';

/** What started the workflow. */
export interface WorkflowEvent {
  name: string;
  repository: { name: string; owner: { login: string } };
  actor?: string;
  payload: {
    inputs?: Record<string, unknown>;
    pull_request?: { user?: { login: string }; head?: { repo?: { full_name?: string } | null } };
  };
}

export function readEvent(env: NodeJS.ProcessEnv): WorkflowEvent {
  const [login, name] = env.GITHUB_REPOSITORY?.split('/') ?? [];
  if (!login || !name || !env.GITHUB_EVENT_NAME) {
    throw new UsageError('This runs as a step of a GitHub workflow. Anywhere else, use: secondlook review');
  }
  const payload = env.GITHUB_EVENT_PATH ? JSON.parse(readFileSync(env.GITHUB_EVENT_PATH, 'utf8')) : {};
  return { name: env.GITHUB_EVENT_NAME, repository: { name, owner: { login } }, actor: env.GITHUB_ACTOR, payload };
}

export function triggerOf({ name, repository, payload }: WorkflowEvent, prNumber?: number): Trigger | undefined {
  // `pr-number` has no say here, or passing it would let anyone's comment start a review.
  if (name === 'issue_comment') return readTrigger(name, { ...payload, repository });
  if (name === 'pull_request' || name === 'pull_request_target') {
    // The workflow's `types` has already chosen which actions count.
    return readTrigger(name, { ...payload, repository, action: 'synchronize' });
  }
  // A required check must pass in the merge queue too, and what is queued has had its review.
  if (name === 'merge_group') return undefined;
  if (name.startsWith('pull_request_review')) {
    throw new UsageError(`The event ${name} is not supported. Use pull_request, issue_comment or workflow_dispatch.`);
  }

  const number = prNumber ?? pullNumber(String(payload.inputs?.['pr-number'] ?? '').trim());
  if (!number) throw new UsageError(`A ${name} event names no pull request. Set the input pr-number.`);
  return { pull: { owner: repository.owner.login, repo: repository.name, number }, automatic: false, full: false };
}
