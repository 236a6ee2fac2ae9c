import { mkdirSync, realpathSync } from 'node:fs';
import { delimiter, join, relative, resolve } from 'node:path';
import { UsageError } from '../../core/errors.ts';
import { errorLine, Git } from '../../repo/git.ts';
import { Repository } from '../../repo/repository.ts';
import { createScratch } from '../../repo/scratch.ts';

/** The user's repository, opened so that whatever git writes goes to a scratch folder. */
export interface Checkout {
  repository: Repository;
  /** Absent in a bare repository. */
  root?: string;
  /** Where git keeps the state of this work tree, such as a merge in progress. */
  gitDir: string;
  /** Whether older history was left out when it was cloned. */
  shallow: boolean;
  /** The path from the root to where the command was run. */
  prefix: string;
  /** The user's index, and the place for the copy that git is told to use. */
  index: { own: string; copy: string };
}

const PATHS = ['--path-format=absolute', '--git-path', 'objects', '--git-path', 'index', '--git-dir'];
const STATE = ['--is-shallow-repository', '--is-inside-work-tree', '--show-cdup'];

/** Nothing if `cwd` is in no repository. */
export async function openCheckout(cwd: string, env: NodeJS.ProcessEnv): Promise<Checkout | undefined> {
  const result = await new Git(cwd, env).run(['rev-parse', ...PATHS, ...STATE]);
  if (result.stderr.includes('not a git repository')) return undefined;
  if (result.code !== 0)
    throw new UsageError(`git cannot use ${cwd}: ${errorLine(result)}. Run git status for the fix.`);

  const [objects = '', own = '', gitDir = '', shallow, inWorkTree, up = ''] = result.stdout.toString().split('\n');
  const here = realpathSync(cwd);
  const root = inWorkTree === 'true' ? resolve(here, up) : undefined;
  const scratch = createScratch();
  const copy = join(scratch.path, 'index');
  mkdirSync(join(scratch.path, 'objects'));
  const git = new Git(root ?? here, {
    ...env,
    GIT_INDEX_FILE: copy,
    GIT_OBJECT_DIRECTORY: join(scratch.path, 'objects'),
    GIT_ALTERNATE_OBJECT_DIRECTORIES: [JSON.stringify(objects), env.GIT_ALTERNATE_OBJECT_DIRECTORIES ?? []]
      .flat()
      .join(delimiter),
  });
  const prefix = relative(root ?? here, here).replaceAll('\\', '/');
  return {
    repository: new Repository(git, scratch.remove),
    root,
    gitDir,
    shallow: shallow === 'true',
    prefix,
    index: { own, copy },
  };
}
