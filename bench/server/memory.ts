import { readFileSync } from 'node:fs';
import { query } from '../../test/support/server/postgres.ts';

/** The largest of the servers. `VmRSS` is what a process holds now, and `VmHWM` the most that it has held. */
export const serverMemory = ({ running }, field) =>
  spell(Math.max(...running.map(({ child }) => kilobytes(`/proc/${child.pid}/status`, field))));

/** All of PostgreSQL's listed processes, with the pages that they share counted once. */
export async function databaseMemory({ url }) {
  const processes = await query(url, 'SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()');
  return spell(processes.reduce((sum, { pid }) => sum + (kilobytes(`/proc/${pid}/smaps_rollup`, 'Pss') || 0), 0));
}

const spell = (size) => (size ? `${Math.round(size / 1024)} MB` : 'unknown: it is read from /proc');

function kilobytes(file, field) {
  try {
    return Number(new RegExp(`^${field}:\\s*(\\d+)`, 'm').exec(readFileSync(file, 'utf8'))[1]);
  } catch {
    return Number.NaN;
  }
}
