import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdtemp, readdir, rename, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import type { PGlite } from '@electric-sql/pglite';
import { UsageError } from '../../core/errors.ts';
import { lockFolder } from '../lock.ts';
import type { Log } from '../log.ts';
import { repeat } from '../timers.ts';
import { FLUSH_SETTINGS, flush } from './flush.ts';

const PACKAGE = '@electric-sql/pglite';
/** Optimising 9 MB of WebAssembly costs over 100 MB, and makes a queue's small queries no faster. */
const BASELINE_COMPILER = '--liftoff-only';
const BUFFERS = 'shared_buffers=8MB';
const LOW_MEMORY_SETTINGS = [BUFFERS, 'min_wal_size=32MB', 'max_wal_size=64MB'];
const VACUUM_SECONDS = 900;

/** PostgreSQL inside this process, with its files in `dataDir`. */
export async function openEmbedded(dataDir: string, log: Log): Promise<{ database: PGlite; close(): Promise<void> }> {
  const { PGlite } = await import('@electric-sql/pglite');
  const home = join(dataDir, 'queue');
  const release = await lockFolder(home);
  if (!release) {
    throw new UsageError(`Another server is using ${dataDir}. Stop it, or set DATABASE_URL to run several.`);
  }

  const folder = join(home, 'pglite');
  let database: PGlite;
  try {
    if (!existsSync(folder)) await create(home, folder);
    setFlagsFromString(BASELINE_COMPILER);
    const settings = [...LOW_MEMORY_SETTINGS, ...FLUSH_SETTINGS].flatMap((setting) => ['-c', setting]);
    const startParams = [...PGlite.defaultStartParams, ...settings];
    database = await PGlite.create(folder, { startParams, extensions: { flush } });
  } catch (error) {
    release();
    // PGlite also throws things that are not errors.
    const cause = String(Object(error).stderr || Object(error).message)
      .trim()
      .split('\n')[0];
    const fix = 'Check the disk and the free memory. If the folder is damaged, move it away to start with no jobs.';
    throw new UsageError(`Could not open the queue in ${home} (${cause}). ${fix}`);
  }

  // PGlite has no background processes to do this.
  const stopVacuuming = repeat(VACUUM_SECONDS, log, async () => {
    await database.exec('VACUUM ANALYZE');
    await database.exec('CHECKPOINT');
  });
  return {
    database,
    async close() {
      stopVacuuming();
      await database.close().finally(release);
    },
  };
}

/**
 * Creating a database takes several times the memory of running one, and the memory is never given back, so a child
 * process does it. The folder is renamed at the end, so a start that is killed leaves no half-made database.
 */
async function create(home: string, folder: string): Promise<void> {
  for (const name of await readdir(home)) {
    if (name.startsWith('draft-')) await rm(join(home, name), { recursive: true, force: true, maxRetries: 3 });
  }
  const draft = await mkdtemp(join(home, 'draft-'));
  const script = `
    const { PGlite } = require(process.argv[1]);
    const options = { initDbStartParams: ['--set', '${BUFFERS}'] };
    PGlite.create(process.argv[2], options).then((database) => database.close()).catch((error) => {
      console.error(error.message);
      process.exit(1);
    });`;
  const library = createRequire(import.meta.url).resolve(PACKAGE);
  await promisify(execFile)(process.execPath, [BASELINE_COMPILER, '--eval', script, library, draft]);
  await rename(draft, folder);
}
