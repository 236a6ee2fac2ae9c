import { describe, expect, test } from 'vitest';
import { numberedLines } from '../support/repo.ts';
import { buggy, NEEDS_POSTGRES, startScene } from '../support/server/scene.ts';

const hasPostgres = Boolean(process.env.TEST_DATABASE_URL);
if (!hasPostgres) console.warn(`The queue's tests on PostgreSQL are ${NEEDS_POSTGRES}.`);

const REFUSAL = { status: 400, body: { error: { message: 'The model is out of order.' } } };
const started = (server) => server.logs({ msg: 'review started' });

for (const engine of ['pglite', 'postgresql']) {
  describe.skipIf(engine === 'postgresql' && !hasPostgres)(`on ${engine}`, () => {
    test('a delivery makes one review, however often it comes', async () => {
      const { app, model, serve, open, posted } = await startScene(engine);
      const server = await serve();
      const delivery = await open();
      expect(delivery).toMatchObject({ status: 202, text: 'accepted' });
      expect(await app.repeat(delivery)).toMatchObject({ status: 202, text: 'duplicate' });
      await server.idle();
      expect(await app.repeat(delivery)).toMatchObject({ status: 202, text: 'duplicate' });
      await server.idle();

      expect(started(server)).toHaveLength(1);
      expect(model.calls).toBe(1);
      expect(posted()).toEqual({ summaries: 1, inline: ['first.js'] });
    });

    test('of many deliveries at once, each is stored once, and the last does the work of all', async () => {
      const { app, model, pull, serve, posted } = await startScene(engine);
      const intake = await serve({ WORKERS: '0' });
      const guids = Array.from({ length: 40 }, (_, index) => `delivery-${index >> 1}`);
      const answers = await Promise.all(guids.map((guid) => app.deliver('pull_request', pull.event(), guid)));
      const answered = (text) => answers.filter((answer) => answer.text === text).map(({ guid }) => guid);
      expect(answered('accepted')).toEqual([...new Set(guids)]);
      expect(answered('duplicate')).toEqual([...new Set(guids)]);
      await intake.stop('SIGKILL');

      const server = await serve();
      await server.idle();
      expect(server.logs({ outcome: 'superseded' })).toHaveLength(19);
      expect([started(server).length, model.calls]).toEqual([1, 1]);
      expect(posted()).toEqual({ summaries: 1, inline: ['first.js'] });
    });

    test('pushes during a review become one more review, of the last head', async () => {
      const { model, pull, serve, open, push, posted } = await startScene(engine);
      const server = await serve();
      const release = model.hold();
      await open();
      await model.asked();
      for (const name of ['second', 'third', 'fourth']) await push(name);
      expect(await server.metric('queue_depth{state="waiting"}')).toBe(3);
      release();
      await server.idle();

      expect(started(server)).toHaveLength(2);
      expect(pull.reviews.map(({ commit_id }) => commit_id)).toEqual([pull.heads[0], pull.headSha]);
      expect(posted()).toEqual({ summaries: 1, inline: ['first.js', 'fourth.js', 'second.js', 'third.js'] });
    });

    test('a review that fails for good says so, and redelivering it works', async () => {
      const { app, github, serve, open, posted, summary } = await startScene(engine, { ATTEMPTS: '2' });
      const server = await serve();
      github.fail(/^GET .*\/pulls\/1$/, { status: 410, body: { message: 'Broken today' }, times: 2 });
      const delivery = await open();
      await server.logged({ task: 'notice', outcome: 'posted' });

      const [first] = server.logs({ outcome: 'retrying' });
      expect(Date.parse(started(server)[1].time) - Date.parse(first.time)).toBeGreaterThanOrEqual(1000);
      expect(summary()).toContain('Broken today');

      expect(await app.repeat(delivery)).toMatchObject({ status: 202, text: 'revived' });
      await server.idle();
      expect(posted()).toEqual({ summaries: 1, inline: ['first.js'] });
      expect(summary()).not.toContain('Broken today');
    });

    test('a busy installation leaves a worker to the others', async () => {
      const { github, model, pull, repo, serve, open, posted } = await startScene(engine, { WORKERS: '2' });
      const server = await serve();
      const release = model.hold();
      const busy = [pull, ...[2, 3].map(() => pull.repository.openPull({ head: 'feature' }))];
      for (const each of busy) await open(each);
      await model.asked();
      model.resume();

      const other = github.addRepository('other/shop', repo.dir).openPull({ head: 'feature' });
      await open(other);
      await server.logged({ pull: 'other/shop#1', outcome: 'reviewed' });
      expect(busy.map((each) => posted(each).summaries)).toEqual([0, 0, 0]);
      release();
      await server.idle();
      expect(busy.map((each) => posted(each).summaries)).toEqual([1, 1, 1]);
    });

    test('installations take turns, even with a single worker', async () => {
      const settings = { WORKERS: '1', WORKERS_PER_INSTALLATION: '9' };
      const { github, model, pull, repo, serve, open } = await startScene(engine, settings);
      const server = await serve();
      const release = model.hold();
      await open();
      await model.asked();
      for (const repository of [pull.repository, github.addRepository('other/shop', repo.dir)]) {
        // A draft takes its turn like any other, and is quicker.
        for (const _ of [1, 2, 3]) await open(repository.openPull({ head: 'feature', draft: true }));
      }
      release();
      await server.idle();

      const order = started(server).map((entry) => entry.pull.replace('/shop', ''));
      expect(order).toEqual(['acme#1', 'acme#2', 'acme#3', 'other#1', 'acme#4', 'other#2', 'other#3']);
    });

    test("a closed pull request's work is dropped, but a late close drops nothing", async () => {
      const { app, github, model, pull, serve, open, push, posted } = await startScene(engine);
      const server = await serve();
      const release = model.hold();
      await open();
      await model.asked();
      await push('second');
      pull.state = 'closed';
      const closed = pull.event('closed');
      await app.deliver('pull_request', closed);
      await server.logged({ task: 'review', outcome: 'abandoned' });
      await server.idle();
      expect(model.calls).toBe(1);
      expect(github.writes.filter(({ line }) => line.includes('/repos/'))).toEqual([]);

      pull.state = 'open';
      await app.deliver('pull_request', pull.event('reopened'));
      await app.deliver('pull_request', closed);
      await server.logged({ task: 'close', outcome: 'reopened' });
      release();
      await server.idle();
      expect(posted()).toEqual({ summaries: 1, inline: ['first.js', 'second.js'] });
    });

    test('SIGTERM finishes the review under way, and keeps what comes meanwhile for the next start', async () => {
      const { model, serve, open, push, posted } = await startScene(engine);
      const server = await serve();
      const release = model.hold();
      await open();
      await model.asked();
      const exit = server.stop();
      await server.logged({ msg: 'draining' });
      expect((await fetch(`${server.url}/healthz`)).status).toBe(503);
      expect((await push('second')).status).toBe(202);
      release();
      expect(await exit).toBe(0);
      expect(posted().inline).toEqual(['first.js']);

      await (await serve()).idle();
      expect(posted()).toEqual({ summaries: 1, inline: ['first.js', 'second.js'] });
    });
  });
}

// What follows does not depend on the engine, so it runs on the one that starts sooner.
const ENGINE = hasPostgres ? 'postgresql' : 'pglite';

test('/review needs write access, and no push or stranger displaces /review full', async () => {
  const { model, pull, serve, open, push, say } = await startScene(ENGINE);
  const server = await serve();
  await say('stranger', '/review full');
  await server.logged({ outcome: 'refused' });
  await server.idle();
  expect([model.calls, pull.reactions]).toEqual([0, []]);

  const release = model.hold();
  await open();
  await model.asked();
  const command = await say('maintainer', '/review full');
  await server.logged({ task: 'command', outcome: 'accepted' });
  await push('second');
  await say('stranger', '/review full');
  await server.logged({ outcome: 'refused' }, 2);
  release();
  await server.idle();

  expect(server.logs({ delivery: command.guid, outcome: 'reviewed' })).toHaveLength(1);
  expect(pull.reactions).toHaveLength(1);
  expect(model.calls).toBe(2);
  expect(model.chat.requests[1].text).toMatch(/bug\('first'\).*bug\('second'\)/s);
});

test('a push is reviewed though the API lags behind it, and a /review is waiting too', async () => {
  const { pull, serve, push, say, posted } = await startScene(ENGINE, { SETTLE_SECONDS: '2' });
  const server = await serve();
  pull.lagHead(2);
  await push('second');
  await say('maintainer', '/review');
  await server.idle();
  expect(posted()).toEqual({ summaries: 1, inline: ['first.js', 'second.js'] });
});

test('a push does not wait for a review that is backing off', async () => {
  const { model, serve, open, push, posted, summary } = await startScene(ENGINE, { RETRY_SECONDS: '600' });
  const server = await serve();
  model.answer = () => REFUSAL;
  await open();
  await server.logged({ outcome: 'retrying' });
  expect(summary()).toContain('out of order');

  model.answer = undefined;
  await push('second');
  await server.logged({ outcome: 'reviewed' });
  expect(posted()).toEqual({ summaries: 1, inline: ['first.js', 'second.js'] });
});

test('redelivering any push of a burst that failed runs its review again', async () => {
  const settings = { ATTEMPTS: '1', SETTLE_SECONDS: '2' };
  const { app, model, serve, push, posted } = await startScene(ENGINE, settings);
  const server = await serve();
  model.answer = () => REFUSAL;
  const earlier = await push('second');
  await push('third');
  await server.logged({ outcome: 'failed' });
  await server.idle();

  model.answer = undefined;
  expect((await app.repeat(earlier)).text).toBe('revived');
  await server.idle();
  expect(posted()).toEqual({ summaries: 1, inline: ['first.js', 'second.js', 'third.js'] });
});

test('a failure that a later review has made good is not announced', async () => {
  const { github, model, serve, open, push, summary } = await startScene(ENGINE, { ATTEMPTS: '1' });
  const server = await serve();
  const release = model.hold();
  await open();
  await model.asked();
  await push('second');
  github.fail(/^GET .*\/pulls\/1$/, { status: 410, body: { message: 'Broken today' } });
  release();
  await server.logged({ task: 'notice', outcome: 'superseded' });
  expect(summary()).not.toContain('Broken today');
});

test('a budget that ran out is not spent again', async () => {
  const { serve, open, posted, summary } = await startScene(ENGINE, { SECONDLOOK_MAX_TOKENS: '10' });
  const server = await serve();
  await open();
  await server.idle();
  expect(server.logs({ msg: 'job ended' })).toMatchObject([{ outcome: 'failed', attempt: 1 }]);
  expect(posted().summaries).toBe(1);
  expect(summary()).toContain('10 tokens ran out');
});

test('a retry does not use a token that GitHub has revoked', async () => {
  const { app, github, model, serve, open, posted } = await startScene(ENGINE, { ATTEMPTS: '2' });
  const server = await serve();
  const release = model.hold();
  await open();
  await model.asked();
  github.tokens.clear();
  release();
  await server.idle();
  expect(posted()).toEqual({ summaries: 1, inline: ['first.js'] });
  expect(app.minted).toHaveLength(2);
});

test('a retry of /review full pays only for what failed', async () => {
  const { model, repo, pull, serve, say, posted } = await startScene(ENGINE, { SECONDLOOK_CONTEXT_WINDOW: '16000' });
  const large = (name) => ({ [`${name}.js`]: buggy(name)[`${name}.js`] + numberedLines(250, name) });
  repo.commit({ ...large('first'), ...large('second') });
  pull.sync();
  const about = (name) => model.chat.requests.filter(({ text }) => text.includes(`bug('${name}')`)).length;
  model.answer = ({ text }) => (text.includes("bug('second')") && about('second') === 1 ? REFUSAL : undefined);
  const server = await serve();
  await say('maintainer', '/review full');
  await server.logged({ outcome: 'reviewed', attempt: 2 });
  expect([about('first'), about('second')]).toEqual([1, 2]);
  expect(posted()).toEqual({ summaries: 1, inline: ['first.js', 'second.js'] });
});

test('settings that no retry can mend are reported at once', async () => {
  const { model, pull, repo, serve, open, summary } = await startScene(ENGINE);
  repo.git('switch', '--quiet', 'main');
  repo.commit({ '.github/secondlook.yml': 'max-comments: many\n', ...buggy('old') });
  pull.sync();
  const server = await serve();
  await open();
  await server.logged({ task: 'notice', outcome: 'posted' });
  expect(summary()).toContain('max-comments');
  expect([started(server).length, model.calls]).toEqual([1, 0]);
});
