import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import type { FileDiff } from '../../src/core/diff.ts';
import { parseHunks } from '../../src/diff/parse.ts';
import { unquotePath } from '../../src/diff/paths.ts';
import { splitLines } from '../../src/util/decode.ts';

const NEXT_COMMIT = /\n(?=commit )/;

interface Commit {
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

/** A commit whose files the repository lacks is named on stderr and left out. */
export async function* commitsOf(repository: string, chosen: string[]): AsyncGenerator<Commit> {
  const ids = splitLines(execFileSync('git', ['-C', repository, 'rev-list', ...chosen], { encoding: 'utf8' }));
  while (ids.length > 0) {
    for await (const text of patchesOf(repository, ids)) {
      ids.shift();
      yield parseCommit(text);
    }
    if (ids.length > 0) console.error(`${repository}: left out ${ids.shift()}, which git could not read`);
  }
}

/** One git process for all commits is far quicker than one for each. It stops at the first that it cannot read. */
async function* patchesOf(repository: string, ids: string[]): AsyncGenerator<string> {
  const format = ['--patch', '--find-renames', '--no-ext-diff', '--no-textconv', '--format=commit %H %P'];
  const git = spawn('git', ['-C', repository, 'log', '--no-walk=unsorted', '--stdin', ...format]);
  const exit = once(git, 'close');
  git.stderr.resume();
  git.stdin.end(`${ids.join('\n')}\n`);
  let text = '';
  for await (const chunk of git.stdout.setEncoding('utf8')) {
    text += chunk;
    if (!chunk.includes('\ncommit ')) continue;
    const commits = text.split(NEXT_COMMIT);
    text = commits.pop() ?? '';
    yield* commits;
  }
  const [code] = await exit;
  yield* text.split(NEXT_COMMIT).slice(0, code === 0 ? undefined : -1);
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
