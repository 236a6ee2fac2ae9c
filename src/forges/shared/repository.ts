import type { Repository } from '../../repo/repository.ts';

/** The repository that a forge fetches into. It is opened on first use, and never after `close`. */
export function repositoryOnDemand(openRepository: () => Promise<Repository>) {
  let repository: Promise<Repository> | undefined;
  let closed = false;
  return {
    open(): Promise<Repository> {
      // The run may have ended while the forge was answering, and nobody would close a repository opened now.
      if (closed) throw new Error('The forge is closed.');
      repository ??= openRepository();
      return repository;
    },
    async close(): Promise<void> {
      closed = true;
      await (await repository?.catch(() => undefined))?.close();
    },
  };
}
