import { setTimeout as sleep } from 'node:timers/promises';
import { ServiceError } from '../../core/errors.ts';
import type { Pull, PullApi } from './pull.ts';

/** The head of a pull request as an event gave it. */
export interface ExpectedHead {
  sha: string;
  /** The head before the push. */
  before?: string;
  /** The pull request's `updated_at`. */
  updatedAt?: string;
}

const WAIT_SECONDS = [1, 2, 4, 8, 15];

/**
 * Just after a push, the API may still give the old head. A review of that would find nothing new, and pass a commit
 * that nobody read. So this waits for the event's commit, or a later one.
 */
export async function readPull(api: PullApi, expected?: ExpectedHead): Promise<Pull> {
  for (let reads = 0; ; reads++) {
    const pull = await api.read();
    if (!expected || pull.state !== 'open' || (await hasReached(api, pull, expected))) return pull;
    const seconds = WAIT_SECONDS[reads];
    if (seconds === undefined) {
      const [old, wanted] = [pull.head.sha.slice(0, 7), expected.sha.slice(0, 7)];
      throw new ServiceError(
        `GitHub still gives ${old} as the head of the pull request, but the event is about ${wanted}. Run the review again.`,
      );
    }
    await sleep(seconds * 1000);
  }
}

async function hasReached(api: PullApi, pull: Pull, { sha, before, updatedAt }: ExpectedHead): Promise<boolean> {
  const head = pull.head.sha;
  if (head === sha) return true;
  const base = await api.mergeBase(sha, head).catch(() => undefined);
  if (base === sha) return true;
  if (base === head || head === before) return false;
  // Neither commit contains the other, so there was a force-push. The times say which side of it the API is on.
  return updatedAt !== undefined && Date.parse(pull.updated_at) > Date.parse(updatedAt);
}
