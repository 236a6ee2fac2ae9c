import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const BARE_ENV = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };

/** Ten functions in 40 lines. */
const module = (id: number, factor = 2) =>
  Array.from({ length: 10 }, (_, n) => {
    const scale = n === 5 ? factor : 2;
    return `export function scale${id}By${n}(value: number): number {\n  const total = value + ${n};\n  return total * ${scale};\n}\n`;
  }).join('');

const modules = (count: number, factor?: number) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, id) => [`src/part${id % 20}/scale${id}.ts`, module(id, factor)]),
  );

/** The files before and after. */
export const CHANGES = {
  'one line': [modules(1), modules(1, 3)],
  '50 new files': [{}, modules(50)],
  '500 new files': [{}, modules(500)],
  '500 edited files': [modules(500), modules(500, 3)],
};

/** Makes a repository in `dir` whose last commit is the change. */
export function commitChange(dir: string, versions: Record<string, string>[]): void {
  const git = (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=bench', '-c', 'user.email=', ...args], { cwd: dir, env: BARE_ENV });
  mkdirSync(dir);
  git('init', '--quiet', '--initial-branch=main');
  for (const files of versions) {
    for (const [path, text] of Object.entries({ 'README.md': '# Scales\n', ...files })) {
      mkdirSync(dirname(join(dir, path)), { recursive: true });
      writeFileSync(join(dir, path), text);
    }
    git('add', '--all');
    git('commit', '--quiet', '--message', 'Scale the values');
  }
}
