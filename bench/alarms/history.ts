import { spawn } from 'node:child_process';
import type { FileDiff } from '../../src/core/diff.ts';
import { parseHunks } from '../../src/diff/parse.ts';
import { unquotePath } from '../../src/diff/paths.ts';

export interface Commit {
  id: string;
  parent: string;
  /** Only paths and hunks are filled in. */
  files: FileDiff[];
}

/** The arguments of `git log` that choose the commits: the newest, without merges and without the first commit. */
export const selection = (count: number, skip: number) => [
  '--min-parents=1',
  '--max-parents=1',
  `--max-count=${count}`,
  `--skip=${skip}`,
  'HEAD',
];

/** One git process for the whole history, which is far quicker than one for each commit. */
export async function* commitsOf(repository: string, chosen: string[]): AsyncGenerator<Commit> {
  const format = ['--patch', '--find-renames', '--no-ext-diff', '--no-textconv', '--format=commit %H %P'];
  const git = spawn('git', ['-C', repository, 'log', ...format, ...chosen], { stdio: ['ignore', 'pipe', 'inherit'] });
  const exit = new Promise((resolve) => git.on('close', resolve));
  let text = '';
  for await (const chunk of git.stdout.setEncoding('utf8')) {
    text += chunk;
    if (!chunk.includes('\ncommit ')) continue;
    const commits = text.split(/\n(?=commit )/);
    text = commits.pop() ?? '';
    yield* commits.map(parseCommit);
  }
  if ((await exit) !== 0) throw new Error(`git could not read the history of ${repository}.`);
  if (text) yield* text.split(/\n(?=commit )/).map(parseCommit);
}

function parseCommit(text: string): Commit {
  const [header = '', ...patches] = text.split('\ndiff --git ');
  const [, id = '', parent = ''] = header.trim().split(' ');
  const files = patches.map((patch): FileDiff => {
    const path = unquotePath(/^\+\+\+ (.*?)\t?$/m.exec(patch)?.[1] ?? '').slice(2);
    return { path, oldPath: path, status: 'modified', content: 'text', hunks: parseHunks(patch.split('\n')) };
  });
  return { id, parent, files };
}
