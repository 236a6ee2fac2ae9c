import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { listen } from './model-servers.ts';
import { tempDir } from './repo.ts';

/** Workload identity, as in CI: a token in a file is exchanged at a server, here our own. */
export async function cloudEnv(status, location) {
  for (const name of ['GEMINI_API_KEY', 'GOOGLE_API_KEY', 'HTTPS_PROXY', 'https_proxy', 'HTTP_PROXY', 'http_proxy'])
    vi.stubEnv(name, '');
  onTestFinished(() => void vi.unstubAllEnvs());
  const folder = tempDir();
  const exchange = createServer((_, res) => {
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
    GOOGLE_GENAI_USE_VERTEXAI: 'true',
    GOOGLE_CLOUD_PROJECT: 'team',
    GOOGLE_CLOUD_LOCATION: location,
    GOOGLE_APPLICATION_CREDENTIALS: join(folder, 'credentials.json'),
  };
}
