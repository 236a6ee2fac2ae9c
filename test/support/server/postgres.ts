import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import pg from 'pg';

/** An empty database on the server of TEST_DATABASE_URL. */
export async function createDatabase() {
  const url = new URL(process.env.TEST_DATABASE_URL);
  const name = `secondlook_${randomBytes(6).toString('hex')}`;
  await query(process.env.TEST_DATABASE_URL, `CREATE DATABASE ${name}`);
  url.pathname = name;
  return { url: url.href, drop: () => query(process.env.TEST_DATABASE_URL, `DROP DATABASE ${name} WITH (FORCE)`) };
}

/** A PostgreSQL of the caller's own, to crash at will. It lasts until `close`, or until this process ends. */
export async function startCluster() {
  const script = fileURLToPath(new URL('../../../.ci/postgres', import.meta.url));
  const command = ['sh', '-c', 'echo "$TEST_DATABASE_URL $TEST_DATABASE_CTL"; cat'];
  const child = spawn(script, command, { stdio: ['pipe', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  for await (const line of createInterface(child.stdout)) {
    const [url, ctl] = line.split(' ');
    const control = (action) => () => promisify(execFile)(ctl, [action]);
    const close = () => {
      child.stdin.end();
      child.stdout.resume();
      return closed;
    };
    return { url, crash: control('stop'), start: control('start'), close };
  }
  throw new Error('PostgreSQL did not start.');
}

export async function query(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  return client
    .query(sql)
    .then(({ rows }) => rows)
    .finally(() => client.end());
}
