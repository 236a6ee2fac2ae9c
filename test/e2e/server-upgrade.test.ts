import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { expect, test } from 'vitest';
import { query } from '../support/server/postgres.ts';
import { startScene } from '../support/server/scene.ts';

const SAMPLE = readFileSync(new URL('../support/server/queue-0.1.0.sql', import.meta.url), 'utf8');
const IDS = { repository: 3_000_000_001, installation: 3_000_000_002 };
/** Release 0.1.0's PGlite. One with another major version cannot open the folders that it made. */
const POSTGRES_MAJOR = '19';

/** The queue deletes old jobs, so the sample is moved in time, as if the server had stopped an hour ago. */
const TIMES = ['start_after', 'created_on', 'started_on', 'completed_on', 'keep_until', 'heartbeat_on'];
const SHIFT = `(SELECT now() - interval '1 hour' - max(created_on) FROM secondlook.job)`;
const RESTORE = `
  DROP SCHEMA IF EXISTS secondlook CASCADE;
  ${SAMPLE}
  UPDATE secondlook.job SET ${TIMES.map((time) => `${time} = ${time} + ${SHIFT}`).join()};
  UPDATE secondlook.queue SET monitor_on = NULL, monitor_claim_on = NULL, maintain_on = NULL;`;

async function restore({ DATABASE_URL, DATA_DIR }) {
  if (DATABASE_URL) return query(DATABASE_URL, RESTORE);
  const folder = join(DATA_DIR, 'queue', 'pglite');
  expect(readFileSync(join(folder, 'PG_VERSION'), 'utf8').trim()).toBe(POSTGRES_MAJOR);
  const database = await PGlite.create(folder);
  await database.exec(RESTORE);
  await database.close();
}

for (const engine of ['pglite', 'postgresql']) {
  const skipped = engine === 'postgresql' && !process.env.TEST_DATABASE_URL;
  test.skipIf(skipped)(`on ${engine}, every job that release 0.1.0 stored still runs`, async () => {
    const { app, env, model, pull, serve, posted } = await startScene(engine);
    pull.repository.id = IDS.repository;
    app.installations.set('acme', IDS.installation);
    const [failed, interrupted, pushed, commanded, closed] = [2, 3, 4, 5, 6].map(() =>
      pull.repository.openPull({ head: 'feature' }),
    );
    // Only a review that someone asked for reads a draft.
    commanded.draft = true;
    closed.state = 'closed';
    await restore(env);

    const server = await serve();
    await server.idle();
    for (const each of [interrupted, pushed, commanded]) {
      expect(posted(each)).toEqual({ summaries: 1, inline: ['first.js'] });
    }
    expect(server.logs({ delivery: 'first-push', outcome: 'superseded' })).toHaveLength(1);
    expect(server.logs({ task: 'close', outcome: 'closed' })).toHaveLength(1);
    expect(failed.comments).toMatchObject([{ body: expect.stringContaining('500 Server Error') }]);
    expect([pull.comments, closed.comments, model.calls]).toEqual([[], [], 3]);

    expect((await app.deliver('pull_request', pull.event(), 'finished')).text).toBe('duplicate');
    expect((await app.deliver('pull_request', failed.event(), 'failed')).text).toBe('revived');
    await server.idle();
    expect(posted(failed)).toEqual({ summaries: 1, inline: ['first.js'] });
  });
}
