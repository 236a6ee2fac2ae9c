import type { PgBoss } from 'pg-boss';
import type { Log } from '../log.ts';
import { SCHEMA } from './engine.ts';

/**
 * With no other process on the queue, a job that is active at start was cut off by a crash. That counts as an attempt,
 * so a job that brings the process down cannot do so for ever.
 */
export async function failOrphans(boss: PgBoss): Promise<void> {
  for (const { name, id } of await find(boss, `state = 'active'`)) await boss.fail(name, id, 'the server stopped');
}

/** Backing off gives a service time to recover. A job that only lost its worker left no outcome, and need not wait. */
export async function hurryInterrupted(boss: PgBoss, log: Log): Promise<void> {
  const interrupted = await find(boss, `state = 'retry' AND start_after > now() AND output->'outcome' IS NULL`);
  for (const { name, id, delivery } of interrupted) {
    await boss.update(name, undefined, { id, startAfter: '0 seconds' });
    log.info({ delivery }, 'taking up an interrupted job');
  }
}

async function find(boss: PgBoss, where: string): Promise<{ name: string; id: string; delivery: string }[]> {
  const sql = `SELECT name, id, data->>'delivery' AS delivery FROM ${SCHEMA}.job WHERE ${where}`;
  return (await boss.getDb().executeSql(sql)).rows;
}
