import { onTestFinished } from 'vitest';
import { Git } from '../../src/repo/git.ts';
import { Repository } from '../../src/repo/repository.ts';
import { cleanEnv, createRepo } from '../support/repo.ts';

/** Two commits in a real repository, and git's diff of them. */
export async function commitChange(before, after) {
  const repo = createRepo(before);
  const [base, head] = [repo.sha(), repo.commit(after)];
  const repository = new Repository(new Git(repo.dir, cleanEnv));
  onTestFinished(() => repository.close());
  const trees = { base: repository.snapshot(base), head: repository.snapshot(head) };
  return { files: await repository.compare(base, head), trees };
}
