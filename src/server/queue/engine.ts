import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ConstructorOptions, Db, PgBoss } from 'pg-boss';
import { messageOf, UsageError } from '../../core/errors.ts';
import type { Log } from '../log.ts';
import type { ServerSettings } from '../settings.ts';
import { openEmbedded } from './embedded.ts';

/** Our own, so that a database can be shared with another user of pg-boss. */
export const SCHEMA = 'secondlook';

export interface Engine {
  boss: PgBoss;
  /** No other process can be using the queue. */
  embedded: boolean;
  close(): Promise<void>;
}

/** Without a limit, a query to an unreachable database would block its worker for ever. */
const POOL = { connectionTimeoutMillis: 5_000, query_timeout: 60_000, keepAlive: true };

/** The queue's packages are too large to bundle, so a copy of dist/ alone lacks them. */
export async function assertPackagesInstalled({ databaseUrl }: ServerSettings): Promise<void> {
  const explain = (name: string) => (error: NodeJS.ErrnoException) => {
    if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new UsageError(`The server needs the package ${name}. Run "npm ci --omit=dev" in secondlook's folder.`);
  };
  await import('pg-boss').catch(explain('pg-boss'));
  if (!databaseUrl) await import('@electric-sql/pglite').catch(explain('@electric-sql/pglite'));
}

/** Starts pg-boss on PostgreSQL if there is a DATABASE_URL, and else on PGlite. */
export async function startEngine(settings: ServerSettings, log: Log): Promise<Engine> {
  const { PgBoss, fromPglite } = await import('pg-boss');
  const embedded = settings.databaseUrl ? undefined : await openEmbedded(settings.dataDir, log);
  const connection: ConstructorOptions = embedded
    ? { db: withEventLoopTurns(fromPglite(embedded.database)), backend: 'pglite', monitorVacuum: false }
    : { connectionString: settings.databaseUrl, ...POOL };

  const boss = new PgBoss({
    ...connection,
    schema: SCHEMA,
    schedule: false,
    superviseIntervalSeconds: leaseCheckSeconds(settings),
    monitorIntervalSeconds: leaseCheckSeconds(settings),
  });
  let lastError = { message: '', at: 0 };
  boss.on('error', (error) => {
    // While the database is unreachable, every poll of every worker fails with the same message.
    const message = error.message.replace(/ \(Queue: .*/, '');
    if (message === lastError.message && Date.now() - lastError.at < 30_000) return;
    lastError = { message, at: Date.now() };
    log.error({ error: message }, 'queue error');
  });
  boss.on('warning', ({ message }) => log.warn({ warning: message }, 'queue warning'));

  const close = () => boss.stop({ graceful: false }).finally(() => embedded?.close());
  try {
    // The database may be starting alongside us.
    await boss.start({ attempts: embedded ? 1 : 4 });
  } catch (error) {
    await close().catch(() => {});
    const cause = messageOf(error) || (error as NodeJS.ErrnoException).code;
    throw new UsageError(`Could not open the queue (${cause}). Check ${embedded ? 'DATA_DIR' : 'DATABASE_URL'}.`);
  }
  return { boss, embedded: Boolean(embedded), close };
}

/** PGlite answers without a turn of the event loop, so a run of quick jobs would block deliveries and timers. */
function withEventLoopTurns(db: Db): Db {
  return { ...db, executeSql: (...query) => nextTurn().then(() => db.executeSql(...query)) };
}

/** How often a lease is renewed, and how often the queue is checked for expired leases. */
export const leaseCheckSeconds = ({ leaseSeconds }: ServerSettings): number => Math.floor(leaseSeconds / 6);
