import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { parse } from 'ini';
import { UsageError } from '../../core/errors.ts';
import type { Secrets } from '../../safety/secrets.ts';

const REQUIRED = ['consumer_key', 'access_token', 'access_secret'] as const;

export type Credentials = Record<(typeof REQUIRED)[number] | 'consumer_secret', string>;

/** From the file that launchpadlib writes, if `LP_CREDENTIALS_FILE` names one. No message quotes its content. */
export function readCredentials(env: NodeJS.ProcessEnv, secrets: Secrets): Credentials | undefined {
  const file = env.LP_CREDENTIALS_FILE?.trim();
  if (!file) return undefined;

  // To Python, a comment can only be a whole line.
  const section = parse(read(file).replace(/(?<==.*)[;#]/g, '\\$&'))['1'];
  const credentials: Credentials = { consumer_secret: '', ...section };
  const missing = REQUIRED.filter((key) => !credentials[key]);
  if (missing.length > 0) {
    throw new UsageError(
      `LP_CREDENTIALS_FILE (${file}) has no ${missing.join(', ')} in a section [1]. Use a file that launchpadlib saved.`,
    );
  }
  for (const secret of [credentials.access_secret, credentials.access_token, credentials.consumer_secret]) {
    secrets.add(secret);
    secrets.add(encodeURIComponent(secret));
  }
  return credentials;
}

/** OAuth 1.0 as Launchpad takes it. The signature is the secret itself, so whoever sees one can use the account. */
export function authorization(credentials: Credentials): string {
  const fields = {
    realm: 'OAuth',
    oauth_consumer_key: credentials.consumer_key,
    oauth_token: credentials.access_token,
    oauth_signature_method: 'PLAINTEXT',
    oauth_signature: `${credentials.consumer_secret}&${credentials.access_secret}`,
    oauth_timestamp: Math.floor(Date.now() / 1000),
    oauth_nonce: randomUUID(),
    oauth_version: '1.0',
  };
  const pairs = Object.entries(fields).map(([name, value]) => `${name}="${encodeURIComponent(value)}"`);
  return `OAuth ${pairs.join(', ')}`;
}

function read(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new UsageError(`LP_CREDENTIALS_FILE cannot be read (${code}). Set it to the path of launchpadlib's file.`);
  }
}
