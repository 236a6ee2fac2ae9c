import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { inject } from 'vitest';
import { VERSION } from '../../src/version.ts';
import { cleanEnv, createRepo, tempDir } from '../support/repo.ts';

/** Stands in for GitHub's upload action, which needs the real service. It fails where the real one does. */
const UPLOAD_SARIF = {
  'upload-sarif/action.yml': 'name: upload\ninputs: { sarif_file: {} }\nruns: { using: node20, main: main.js }\n',
  'upload-sarif/main.js': `
    const { runs } = JSON.parse(require('node:fs').readFileSync(process.env.INPUT_SARIF_FILE, 'utf8'));
    if (process.env.NO_CODE_SECURITY) throw new Error('Code Security must be enabled');
    console.log('Uploaded results: ' + runs[0].results.length);`,
};

/** Returns a function that runs `workflow` for one event under act, on this machine and with a fresh bundle. */
export function createRunner(workflow, github, sharedEnv) {
  const action = tempDir();
  cpSync('action.yml', join(action, 'action.yml'));
  cpSync(inject('dist'), join(action, 'dist'), { recursive: true });
  const actions = { [`OWNER/secondlook@v${VERSION}`]: action, 'github/codeql-action@v4': createRepo(UPLOAD_SARIF).dir };
  const checkout = createRepo({ '.github/workflows/secondlook.yml': workflow });
  checkout.git('remote', 'add', 'origin', 'https://github.com/acme/shop.git');
  const HOME = tempDir();

  return async (event, payload, { secrets = {}, vars = {}, env = {} } = {}) => {
    const eventFile = join(HOME, 'event.json');
    writeFileSync(eventFile, JSON.stringify(payload));
    const flags = (flag, values) => Object.entries(values).flatMap(([name, value]) => [flag, `${name}=${value}`]);
    const args = [
      ...[event, '--eventpath', eventFile, '-P', 'ubuntu-latest=-self-hosted'],
      ...['--action-offline-mode', '--no-cache-server'],
      ...flags('--local-repository', actions),
      ...flags('--secret', { GITHUB_TOKEN: github.token, GEMINI_API_KEY: 'model-key-0123456789', ...secrets }),
      ...flags('--var', vars),
      ...flags('--env', { ...github.env, ...sharedEnv, ...env }),
    ];
    const child = spawn('act', args, { cwd: checkout.dir, env: { ...cleanEnv, HOME, ACT_DISABLE_VERSION_CHECK: '1' } });
    const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
    return { code, log: stdout + stderr, ran: stdout.includes('Run Main OWNER/secondlook') };
  };
}
