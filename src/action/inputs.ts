import { getInput, setSecret } from '@actions/core';
import { type Options, parseOptions } from '../config/options.ts';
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
}

export function readInputs(env: NodeJS.ProcessEnv, secrets: Secrets): Inputs {
  const apiKey = getInput('api-key') || undefined;
  const token = getInput('github-token') || env.GITHUB_TOKEN?.trim();
  for (const secret of [apiKey, token]) {
    secrets.add(secret);
    // The runner hides what comes from `secrets` by itself, but not what an earlier step made.
    if (secret && secrets.mask(secret) !== secret) setSecret(secret);
  }
  if (!token) throw new UsageError('The input github-token is empty. Leave it out to use the token of the workflow.');

  return {
    options: parseOptions(getInput, env, (name) => `The input ${name}`),
    apiKey,
    access: { hosts: githubHosts(env), token: async () => token, login: 'github-actions[bot]', env },
    prNumber: pullNumber(getInput('pr-number')),
    dryRun: flag('dry-run'),
    full: flag('full'),
  };
}

export function pullNumber(text: string): number | undefined {
  if (!text) return undefined;
  if (/^#?[1-9]\d{0,9}$/.test(text)) return Number(text.replace('#', ''));
  throw new UsageError(`The input pr-number is "${text}", but must be the number of a pull request.`);
}

function flag(name: string): boolean {
  const value = getInput(name) || 'false';
  if (/^(?:true|false)$/i.test(value)) return value.toLowerCase() === 'true';
  throw new UsageError(`The input ${name} is "${value}", but must be true or false.`);
}
