import { getInput, setSecret } from '@actions/core';
import { headerSecrets, type Options, parseOptions } from '../config/options.ts';
import { UsageError } from '../core/errors.ts';
import type { GitHubAccess } from '../forges/github/access.ts';
import { githubHosts } from '../forges/github/hosts.ts';
import type { Secrets } from '../safety/secrets.ts';

export interface Inputs {
  options: Options;
  apiKey?: string;
  access: GitHubAccess;
  prNumber?: number;
  dryRun: boolean;
  full: boolean;
  requireReview: boolean;
}

export function readInputs(env: NodeJS.ProcessEnv, secrets: Secrets): Inputs {
  const apiKey = getInput('api-key') || undefined;
  const token = getInput('github-token') || env.GITHUB_TOKEN?.trim();
  hide([apiKey, token], secrets);
  if (!token) throw new UsageError('The input github-token is empty. Leave it out to use the token of the workflow.');
  const options = parseOptions(getInput, env, (name) => `The input ${name}`);
  hide(headerSecrets(options), secrets);

  return {
    options,
    apiKey,
    access: { hosts: githubHosts(env), token: async () => token, login: 'github-actions[bot]', env },
    prNumber: pullNumber(getInput('pr-number')),
    dryRun: booleanInput('dry-run'),
    full: booleanInput('full'),
    requireReview: booleanInput('require-review'),
  };
}

function hide(values: (string | undefined)[], secrets: Secrets): void {
  for (const value of values) {
    secrets.add(value);
    // The runner hides the repository's secrets by itself, but not a value that an earlier step made.
    if (value && secrets.mask(value) !== value) setSecret(value);
  }
}

export function pullNumber(text: string): number | undefined {
  if (!text) return undefined;
  if (/^#?[1-9]\d{0,9}$/.test(text)) return Number(text.replace('#', ''));
  throw new UsageError(`The input pr-number is "${text}", but must be the number of a pull request.`);
}

function booleanInput(name: string): boolean {
  const value = getInput(name) || 'false';
  if (/^(?:true|false)$/i.test(value)) return value.toLowerCase() === 'true';
  throw new UsageError(`The input ${name} is "${value}", but must be true or false.`);
}
