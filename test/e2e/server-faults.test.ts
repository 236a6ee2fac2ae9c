import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startEngine } from '../../src/server/queue/engine.ts';
import { parseSettings } from '../../src/server/settings.ts';
import { tempDir } from '../support/repo.ts';
import { startCluster } from '../support/server/postgres.ts';
import { until } from '../support/server/process.ts';
import { NEEDS_POSTGRES, spawnServer, startScene } from '../support/server/scene.ts';

const hasPostgres = Boolean(process.env.TEST_DATABASE_URL);
if (!hasPostgres) console.warn(`The fault tests on PostgreSQL are ${NEEDS_POSTGRES}.`);

/** With these, a job that waited for its lease or its retry delay would outlast the test. */
const PATIENT = { LEASE_SECONDS: '3600', RETRY_SECONDS: '900' };

describe('on pglite', () => {
  test('after kill -9, a restart takes up the interrupted review and the waiting one', async () => {
    const { model, pull, serve, open, posted } = await startScene('pglite', { ...PATIENT, WORKERS: '1' });
    const killed = await serve();
    model.hold();
    await open();
    await model.asked();
    const waiting = pull.repository.openPull({ head: 'feature' });
    expect((await open(waiting)).status).toBe(202);
    await killed.stop('SIGKILL');

    model.resume();
    await (await serve()).idle();
    for (const each of [pull, waiting]) expect(posted(each)).toEqual({ summaries: 1, inline: ['first.js'] });
  });

  test('a review that outlasts the drain is handed back; one whose last attempt is killed says so', async () => {
    const settings = { ...PATIENT, DRAIN_SECONDS: '1', ATTEMPTS: '2' };
    const { model, serve, open, summary } = await startScene('pglite', settings);
    const drained = await serve();
    model.hold();
    await open();
    await model.asked();
    expect(await drained.stop()).toBe(0);

    const killed = await serve();
    await model.asked(2);
    await killed.stop('SIGKILL');
    await (await serve()).logged({ task: 'notice', outcome: 'posted' });
    expect(summary()).toContain('interrupted');
    expect(model.calls).toBe(2);
  });

  test('a delivery is flushed to the disk', async () => {
    const spy = `
      import fs from 'node:fs';
      import { syncBuiltinESMExports } from 'node:module';
      const { fsyncSync } = fs;
      fs.fsyncSync = (file) => (fsyncSync(file), fs.appendFileSync(process.env.FLUSHED, fs.fstatSync(file).ino + ' '));
      syncBuiltinESMExports();`;
    const FLUSHED = join(tempDir(), 'flushed');
    const NODE_OPTIONS = `--import=data:text/javascript;base64,${btoa(spy)}`;
    const { env, serve, open } = await startScene('pglite', { ...PATIENT, WORKERS: '0' });
    await serve({ FLUSHED, NODE_OPTIONS });
    writeFileSync(FLUSHED, '');
    expect((await open()).status).toBe(202);

    const flushed = readFileSync(FLUSHED, 'utf8').split(' ');
    const wal = join(env.DATA_DIR, 'queue/pglite/pg_wal');
    expect(readdirSync(wal).filter((name) => flushed.includes(`${statSync(join(wal, name)).ino}`))).not.toEqual([]);
  });

  test('a run of queries lets other work in', async () => {
    const { env } = await startScene('pglite');
    const { boss, close } = await startEngine(parseSettings(env), console);
    onTestFinished(close);
    const events = [];
    for (const _ of [1, 2]) {
      setImmediate(() => events.push('other work'));
      await boss.getDb().executeSql('SELECT 1');
      events.push('query');
    }
    expect(events).toEqual(['other work', 'query', 'other work', 'query']);
  });

  test('a second process on the folder is refused, even while the first is frozen', async () => {
    const { env, serve } = await startScene('pglite');
    const first = await serve();
    first.child.kill('SIGSTOP');
    const second = spawnServer(env);
    expect(await second.exit).toBe(2);
    expect(second.stderr).toContain('Another server is using');
    first.child.kill('SIGCONT');
    expect((await fetch(`${first.url}/healthz`)).status).toBe(200);
  });

  test('what GitHub could not deliver while we were down is asked for at start, and now and then', async () => {
    const { app, serve, open, push, posted } = await startScene('pglite', { REDELIVER_SECONDS: '1' });
    expect((await open()).status).toBe(0);
    const server = await serve();
    await until(() => posted().summaries);

    app.serverUrl = `${server.url}/elsewhere`;
    expect((await push('second')).status).toBe(404);
    app.serverUrl = server.url;
    await until(() => posted().inline.length > 1);
    await server.idle();
    expect(posted()).toEqual({ summaries: 1, inline: ['first.js', 'second.js'] });
  });
});

describe.skipIf(!hasPostgres)('on postgresql', () => {
  test('another worker takes over from one that is killed and one that is frozen, which then posts nothing', async () => {
    const settings = { WORKERS: '1', RETRY_SECONDS: '900' };
    const { model, pull, serve, open, push, posted } = await startScene('postgresql', settings);
    const workers = await Promise.all([serve(), serve()]);
    await serve({ WORKERS: '0', SECONDLOOK_MODEL: '' });
    const release = model.hold();
    const other = pull.repository.openPull({ head: 'feature' });
    await open();
    await model.asked();
    // The idle worker must pass over this one, since its pull request is taken.
    await push('second');
    await open(other);
    await model.asked(2);
    const [frozen, killed] = ['#1', '#2'].map((number) =>
      workers.find((worker) => worker.logs({ msg: 'review started', pull: `acme/shop${number}` }).length === 1),
    );
    expect(frozen).not.toBe(killed);

    frozen.child.kill('SIGSTOP');
    await killed.stop('SIGKILL');
    release();
    await (await serve()).idle();
    frozen.child.kill('SIGCONT');
    await frozen.logged({ outcome: 'abandoned' });

    expect(posted()).toEqual({ summaries: 1, inline: ['first.js', 'second.js'] });
    expect(posted(other)).toEqual({ summaries: 1, inline: ['first.js'] });
  });

  // It needs PostgreSQL's programs, not only a URL.
  test.skipIf(!process.env.TEST_DATABASE_CTL)('a crash of the database loses no delivery and no review', async () => {
    const cluster = await startCluster();
    onTestFinished(cluster.close);
    const { app, model, serve, open, push, posted } = await startScene(cluster.url, { LEASE_SECONDS: '60' });
    const server = await serve();
    const release = model.hold();
    await open();
    await model.asked();

    await cluster.crash();
    release();
    const refused = await push('second');
    expect(refused).toMatchObject({ status: 503, text: 'not_stored' });
    expect((await fetch(`${server.url}/healthz`)).status).toBe(503);
    expect(await server.metric('queue_up')).toBe(0);

    await cluster.start();
    await server.logged({ outcome: 'reviewed', attempt: 1 });
    expect((await app.repeat(refused)).text).toBe('accepted');
    await server.idle();
    expect(model.calls).toBe(2);
    expect(posted()).toEqual({ summaries: 1, inline: ['first.js', 'second.js'] });
    expect(server.stdout).not.toContain(new URL(cluster.url).password);
  });
});
