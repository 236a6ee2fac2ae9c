// `npm start`: commits before/ and after/ to a scratch repository, and reviews the change between them.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const MODEL_VARIABLE = /^(?:(?:GEMINI|GOOGLE|OPENAI|ANTHROPIC|AZURE_OPENAI)_API_KEY|SECONDLOOK_MODEL)$/;

const args = process.argv.slice(2);
const live =
  args.some((arg) => arg.startsWith('--model')) ||
  Object.entries(process.env).some(([name, value]) => value && MODEL_VARIABLE.test(name));
if (!live) console.error('No model key is set. For a live review, set one such as GEMINI_API_KEY.');

const folder = mkdtempSync(join(tmpdir(), 'secondlook-demo-'));
// Ctrl-C is for the review, after which the folder is still to be removed.
process.on('SIGINT', () => {});
try {
  const env = { ...process.env, GIT_CONFIG_GLOBAL: devNull };
  const git = (...rest) =>
    execFileSync('git', ['-c', 'user.name=demo', '-c', 'user.email=', ...rest], { cwd: folder, env });
  git('init', '--quiet');
  for (const [version, message] of [
    ['before', 'Open the shop'],
    ['after', 'Apply coupons at checkout'],
  ]) {
    cpSync(here(version), folder, { recursive: true });
    git('add', '--all');
    git('commit', '--quiet', '--message', message);
  }
  const replay = live ? [] : ['--replay', here('trace.jsonl')];
  const command = [here('../../dist/cli.js'), 'review', 'HEAD', ...replay, ...args];
  // Named by a variable and not with -C, so that paths in the user's arguments mean what they expect.
  const options = { stdio: 'inherit', env: { ...process.env, GIT_DIR: join(folder, '.git'), GIT_WORK_TREE: folder } };
  process.exitCode = spawnSync(process.execPath, command, options).status ?? 130;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
