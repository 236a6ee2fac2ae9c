import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { listen } from '../model-servers.ts';
import { tempDir } from '../repo.ts';

/** The clouds' libraries look for credentials in the user's files and at metadata addresses, unless told not to. */
const NO_CLOUD_LOOKUP = {
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
  METADATA_SERVER_DETECTION: 'none',
  AZURE_TOKEN_CREDENTIALS: 'EnvironmentCredential',
};

/** Call this before a cloud's library is loaded. It holds until the end of the test. */
export function isolateCloudLibraries() {
  const inherited = Object.keys(process.env).filter((name) =>
    /^(?:AWS|AZURE|GOOGLE|GEMINI|GCE|IDENTITY|MSI)_|_PROXY$/i.test(name),
  );
  for (const name of inherited) vi.stubEnv(name, undefined);
  for (const [name, value] of Object.entries(NO_CLOUD_LOOKUP)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

/**
 * Workload identity, as in CI: a token in a file is exchanged at a server, here our own. If `status` is a function, the
 * server calls it and never answers.
 */
export async function googleCloudEnv(status, location) {
  isolateCloudLibraries();
  const folder = tempDir();
  const exchange = createServer((_, res) => {
    if (typeof status === 'function') return status();
    res.writeHead(status, { 'content-type': 'application/json' });
    res.end(
      JSON.stringify(status === 200 ? { access_token: 'cloud-token', expires_in: 3600 } : { error: 'invalid_grant' }),
    );
  });
  const credentials = {
    type: 'external_account',
    audience: 'pool',
    subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
    token_url: `http://127.0.0.1:${await listen(exchange)}/token`,
    credential_source: { file: join(folder, 'token') },
  };
  writeFileSync(join(folder, 'token'), 'ci-token');
  writeFileSync(join(folder, 'credentials.json'), JSON.stringify(credentials));
  return {
    ...NO_CLOUD_LOOKUP,
    GOOGLE_GENAI_USE_VERTEXAI: 'true',
    GOOGLE_CLOUD_PROJECT: 'team',
    GOOGLE_CLOUD_LOCATION: location,
    GOOGLE_APPLICATION_CREDENTIALS: join(folder, 'credentials.json'),
  };
}

export function awsProfileEnv() {
  const file = join(tempDir(), 'credentials');
  writeFileSync(file, '[default]\naws_access_key_id = ID\naws_secret_access_key = from-the-profile\n');
  return { ...NO_CLOUD_LOOKUP, AWS_SHARED_CREDENTIALS_FILE: file };
}

/** As after `az login`, with a stand-in for Azure's command. No other way to sign in is tried. */
export function azureCliEnv() {
  const folder = tempDir();
  const token = JSON.stringify({ accessToken: 'cli-token', expires_on: 4_000_000_000 });
  writeFileSync(join(folder, 'az'), `#!/bin/sh\necho '${token}'\n`, { mode: 0o755 });
  return { ...NO_CLOUD_LOOKUP, AZURE_TOKEN_CREDENTIALS: 'AzureCliCredential', PATH: `${folder}:${process.env.PATH}` };
}
