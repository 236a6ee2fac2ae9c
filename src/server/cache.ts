import { randomBytes } from 'node:crypto';
import { lstat, mkdir, readdir, readFile, rename, rm, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { bareRepository, type Repository } from '../repo/repository.ts';
import { lockFolder } from './lock.ts';
import type { TaskSource } from './task.ts';

interface Copy {
  name: string;
  bytes: number;
}

/** Each fetch adds a pack and slows the next, so a copy with more commits than this is discarded. */
const MAX_COMMITS = 200;

/**
 * Bare repositories that are kept between reviews, so that a push fetches only what is new.
 *
 * A copy is used by one job at a time, and a second job on the repository gets a copy of its own: git's shallow fetches
 * cannot share one. While in use it is in busy/, which is emptied at start, so no copy that a crash left with a lock
 * file or half a pack is ever used.
 */
export class RepositoryCache {
  readonly close: () => void;
  readonly #idle: string;
  readonly #busy: string;
  readonly #maxBytes: number;
  readonly #env: NodeJS.ProcessEnv;
  /** The idle ones, least recently used first. */
  readonly #copies: Copy[] = [];

  /** Processes that share `root` each take the first numbered folder in it that is free. */
  static async open(root: string, maxBytes: number, env: NodeJS.ProcessEnv): Promise<RepositoryCache> {
    for (let slot = 0; ; slot++) {
      const folder = join(root, String(slot));
      const release = await lockFolder(folder);
      if (!release) continue;
      const cache = new RepositoryCache(folder, maxBytes, env, release);
      await cache.#load();
      return cache;
    }
  }

  private constructor(folder: string, maxBytes: number, env: NodeJS.ProcessEnv, release: () => void) {
    this.close = release;
    this.#idle = join(folder, 'idle');
    this.#busy = join(folder, 'busy');
    this.#maxBytes = maxBytes;
    this.#env = env;
  }

  /** Reserves a copy while `use` runs. If that throws, the copy may be the cause, and is not kept. */
  async withRepository<T>(source: TaskSource, use: (open: () => Promise<Repository>) => Promise<T>): Promise<T> {
    const name = await this.#take(`${source.installationId}-${source.repositoryId}-`);
    const folder = join(this.#busy, name);
    try {
      const result = await use(() => bareRepository(folder, this.#env));
      // The review is done, whether or not its copy can be kept.
      await this.#keep(name).catch(() => {});
      return result;
    } finally {
      await remove(folder);
    }
  }

  async #take(prefix: string): Promise<string> {
    const name = prefix + randomBytes(4).toString('hex');
    const folder = join(this.#busy, name);
    const index = this.#copies.findLastIndex((copy) => copy.name.startsWith(prefix));
    const [copy] = index < 0 ? [] : this.#copies.splice(index, 1);
    // Anybody may delete a cache at any time.
    await mkdir(folder, { recursive: true });
    if (copy) await rename(join(this.#idle, copy.name), folder).catch(() => {});
    return name;
  }

  async #keep(name: string): Promise<void> {
    const folder = join(this.#busy, name);
    const commits = (await readFile(join(folder, 'shallow'), 'utf8')).trim().split('\n');
    const { bytes, locked } = await inspect(folder);
    if (locked || bytes > this.#maxBytes || commits.length > MAX_COMMITS) return;

    // Git tells a server only of the commits that refs name. Without these it would be sent everything again.
    const { git } = await bareRepository(folder, this.#env);
    const input = commits.map((commit) => `update refs/kept/${commit} ${commit}\n`).join('');
    await git.text(['update-ref', '--stdin'], { input });

    await utimes(folder, new Date(), new Date());
    await mkdir(this.#idle, { recursive: true });
    await rename(folder, join(this.#idle, name));
    this.#copies.push({ name, bytes: (await inspect(join(this.#idle, name))).bytes });
    await this.#evict();
  }

  async #load(): Promise<void> {
    await remove(this.#busy);
    await mkdir(this.#idle, { recursive: true });
    const found = [];
    for (const name of await readdir(this.#idle)) {
      const folder = join(this.#idle, name);
      found.push({ name, bytes: (await inspect(folder)).bytes, usedAt: (await stat(folder)).mtimeMs });
    }
    this.#copies.push(...found.sort((a, b) => a.usedAt - b.usedAt));
    await this.#evict();
  }

  async #evict(): Promise<void> {
    while (this.#copies.reduce((sum, { bytes }) => sum + bytes, 0) > this.#maxBytes) {
      const { name } = this.#copies.shift() as Copy;
      // Moved first, so that a crash leaves no half of a copy among the good ones.
      const evicted = join(this.#busy, name);
      await mkdir(this.#busy, { recursive: true });
      await rename(join(this.#idle, name), evicted).catch(() => {});
      await remove(evicted);
    }
  }
}

/** The disk space that a folder takes, and whether git left a lock in it. */
async function inspect(folder: string): Promise<{ bytes: number; locked: boolean }> {
  const paths = await readdir(folder, { recursive: true }).catch(() => []);
  const sizes = await Promise.all(paths.map(async (path) => (await lstat(join(folder, path))).blocks * 512));
  return { bytes: sizes.reduce((sum, size) => sum + size, 0), locked: paths.some((path) => path.endsWith('.lock')) };
}

/** A git that outlived its server may still be writing there. The next start removes what is left. */
const remove = (folder: string): Promise<void> =>
  rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
