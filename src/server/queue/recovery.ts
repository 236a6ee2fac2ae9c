import type { PgBoss } from 'pg-boss';
import type { Log } from '../log.ts';
import { SCHEMA } from './engine.ts';

/**
 * With no other process on the queue, a job that is active at start was interrupted by a crash. That counts as an
 * attempt, so a job that crashes the process is not retried for ever.
 */
export async function failInterruptedJobs(boss: PgBoss): Promise<void> {
  for (const { name, id } of await find(boss, `state = 'active'`)) await boss.fail(name, id, 'the server stopped');
}

/** The retry delay gives a service time to recover. A job whose worker died has no outcome, and needs no delay. */
export async function retryInterruptedJobs(boss: PgBoss, log: Log): Promise<void> {
  const interrupted = await find(boss, `state = 'retry' AND start_after > now() AND output->'outcome' IS NULL`);
  for (const { name, id, delivery } of interrupted) {
    await boss.update(name, undefined, { id, startAfter: '0 seconds' });
    log.info({ delivery }, 'retrying an interrupted job');
  }
}

async function find(boss: PgBoss, where: string): Promise<{ name: string; id: string; delivery: string }[]> {
  const sql = `SELECT name, id, data->>'delivery' AS delivery FROM ${SCHEMA}.job WHERE ${where}`;
  return (await boss.getDb().executeSql(sql)).rows;
}
