import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

/** An environment that has none of the developer's keys, proxies or git settings. */
export const cleanEnv = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };

/** A folder that lives as long as the test. */
export function tempDir() {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'sl-test-')));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true, maxRetries: 3 }));
  return dir;
}

/** A real repository on the branch `main`. Files are given as `{ path: content }`; null deletes. */
export function createRepo(files?, dir = tempDir(), initOptions = []) {
  const repo = openRepo(dir);
  repo.git('init', '--quiet', '--initial-branch=main', ...initOptions);
  if (files) repo.commit(files, 'Start');
  return repo;
}

/** A clone over git's own protocol, so that `--depth` and `--filter` take effect. */
export function cloneRepo(origin, ...options) {
  const dir = tempDir();
  origin.git('clone', '--quiet', ...options, `file://${origin.dir}`, dir);
  return openRepo(dir);
}

export function openRepo(dir) {
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], {
      cwd: dir,
      env: cleanEnv,
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: 2 ** 28,
    });
  const write = (changes) => {
    for (const [path, content] of Object.entries(changes)) {
      const file = join(dir, path);
      mkdirSync(dirname(file), { recursive: true });
      if (content === null) rmSync(file);
      else writeFileSync(file, content);
    }
  };
  const sha = (ref = 'HEAD') => git('rev-parse', ref).trim();
  const commit = (changes, message = 'Change') => {
    write(changes);
    git('add', '--all');
    git('commit', '--quiet', '--allow-empty', '--message', message);
    return sha();
  };
  return { dir, git, write, commit, sha };
}

/** `count` distinct lines of code. */
export const numberedLines = (count, name = 'value') =>
  Array.from({ length: count }, (_, index) => `const ${name}${index + 1} = ${index + 1};\n`).join('');
