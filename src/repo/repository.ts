import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { FileDiff } from '../core/diff.ts';
import type { Snapshot } from '../core/snapshot.ts';
import { Blobs } from './blobs.ts';
import { compareTrees } from './compare.ts';
import { Git } from './git.ts';
import { createScratch } from './scratch.ts';
import { treeSnapshot } from './tree.ts';

/** A store of git objects. Trees and commits are given by their full ids, never by names from outside. */
export class Repository {
  readonly git: Git;
  readonly #blobs: Blobs;
  readonly #release?: () => void | Promise<void>;

  constructor(git: Git, release?: () => void | Promise<void>) {
    this.git = git;
    this.#blobs = new Blobs(git);
    this.#release = release;
  }

  snapshot(tree: string): Snapshot {
    return treeSnapshot(this.git, this.#blobs, objectId(tree));
  }

  compare(from: string, to: string): Promise<FileDiff[]> {
    return compareTrees(this.git, this.#blobs, objectId(from), objectId(to));
  }

  async close(): Promise<void> {
    this.git.stop();
    await this.#release?.();
  }
}

/** An empty repository that is removed on `close`. */
export function scratchRepository(env: NodeJS.ProcessEnv): Promise<Repository> {
  const scratch = createScratch();
  return bareRepository(scratch.path, env, scratch.remove);
}

/** Opens the bare repository in an existing folder, creating it if need be. */
export async function bareRepository(
  folder: string,
  env: NodeJS.ProcessEnv,
  release?: () => void | Promise<void>,
): Promise<Repository> {
  // Inside a git hook, these would point at the user's own repository.
  const { GIT_WORK_TREE, GIT_INDEX_FILE, GIT_OBJECT_DIRECTORY, GIT_COMMON_DIR, GIT_DEFAULT_HASH, ...rest } = env;
  const git = new Git(folder, { ...rest, GIT_DIR: folder });
  // The user's defaults are for their own repositories. The first fetch changes the hash function if it must.
  const formats = existsSync(join(folder, 'HEAD')) ? {} : { GIT_DEFAULT_HASH: 'sha1', GIT_DEFAULT_REF_FORMAT: 'files' };
  await git.text(['init', '--quiet', '--bare', '--template='], { env: formats });
  return new Repository(git, release);
}

export const isObjectId = (text: string): boolean => /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/.test(text);

function objectId(text: string): string {
  if (!isObjectId(text)) throw new Error(`Not a full git object id: ${text}`);
  return text;
}
