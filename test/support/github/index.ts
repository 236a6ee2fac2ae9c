import { onTestFinished } from 'vitest';
import { createRepo } from '../repo.ts';
import { FakeGitHub } from './server.ts';

/** A fake GitHub that lives as long as the test. Outside a test, use `FakeGitHub.start()` and `close()`. */
export async function startGitHub(options?) {
  const github = await FakeGitHub.start(options);
  onTestFinished(() => github.close());
  return github;
}

/**
 * The usual scene: acme/shop holds the files `before`, and its pull request 1 makes the changes `after`. `repo` is left
 * on the pull request's branch, `feature`; `push` commits there and tells GitHub.
 */
export async function startPull(before, after, fields = {}) {
  const repo = createRepo(before);
  repo.git('switch', '--quiet', '--create', 'feature');
  repo.commit(after);
  const github = await startGitHub();
  const pull = github.addRepository('acme/shop', repo.dir).openPull({ head: 'feature', ...fields });
  const push = (changes) => {
    repo.commit(changes);
    return pull.sync();
  };
  return { github, repo, pull, push };
}
