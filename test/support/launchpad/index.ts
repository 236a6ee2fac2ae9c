import { onTestFinished } from 'vitest';
import { createRepo } from '../repo.ts';
import { FakeLaunchpad } from './server.ts';

/** A fake Launchpad that lives as long as the test. */
export async function startLaunchpad() {
  const launchpad = await FakeLaunchpad.start();
  onTestFinished(() => launchpad.close());
  return launchpad;
}

/**
 * The usual scene: the target holds the files `before`, and a proposal makes the changes `after`. `repo` is left on the
 * source branch, `feature`. `push` commits to a branch, and has Launchpad make a new preview diff.
 */
export async function startProposal(before, after, fields = {}) {
  const repo = createRepo(before);
  repo.git('switch', '--quiet', '--create', 'feature');
  repo.commit(after);
  const launchpad = await startLaunchpad();
  const proposal = launchpad.propose(repo, fields);
  const push = (changes, branch = 'feature') => {
    repo.git('switch', '--quiet', branch);
    repo.commit(changes);
    repo.git('switch', '--quiet', 'feature');
    return proposal.sync();
  };
  return { launchpad, repo, proposal, push };
}
