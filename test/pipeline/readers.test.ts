import { expect, test } from 'vitest';
import { submit } from '../support/chat.ts';
import { MEAN, MemoryDiscussion, meanChange, meanFinding, review } from '../support/review.ts';

/** What release 0.1.0 stored for `meanChange`. */
const LEGACY = { L7hCDu: ['dgE-VzrQ', 'qfZjdOsk'] };

function pullRequest() {
  const [repo, discussion] = [meanChange(), new MemoryDiscussion()];
  const run = (model, effort = 'normal', script = [submit([meanFinding()])]) =>
    review(repo, script, { discussion, options: { model: `openai/${model}`, effort } });
  const asks = async (model, effort?) => (await run(model, effort)).requests.length > 0;
  return { repo, discussion, run, asks };
}

test('what a quick model read does not count for a strong one, and both re-run for free', async () => {
  const { run, asks } = pullRequest();
  await run('quick', 'normal', [submit()]);
  expect((await run('strong')).findings).toMatchObject([{ status: 'new' }]);
  expect([await asks('quick'), await asks('strong')]).toEqual([false, false]);
});

test('a review counts for the same or less effort, and not for more', async () => {
  const { asks } = pullRequest();
  const asked = [];
  for (const effort of ['normal', 'fast', 'normal', 'thorough', 'thorough']) asked.push(await asks('one', effort));
  expect(asked).toEqual([true, false, false, true, false]);
});

test('a second model neither repeats a finding of the first nor closes it', async () => {
  const { run } = pullRequest();
  const [{ id }] = (await run('quick')).findings;
  const reworded = await run('strong', 'normal', [submit([meanFinding({ title: 'Division by zero' })])]);
  expect(reworded.findings).toMatchObject([{ id, status: 'open' }]);
  expect((await run('third', 'normal', [submit([], { fixed: [id] })])).findings).toMatchObject([{ status: 'open' }]);
});

test('each model reads a push', async () => {
  const { repo, asks } = pullRequest();
  await asks('quick');
  await asks('strong');
  repo.commit({ 'mean.js': `${MEAN.after}more();\n` });
  expect([await asks('quick'), await asks('strong')]).toEqual([true, true]);
});

test('a defect that was fixed and comes back is read again by the model that first found it', async () => {
  const { repo, run } = pullRequest();
  const [{ id }] = (await run('strong')).findings;
  repo.commit({ 'mean.js': MEAN.after.replace('values.length', 'count') });
  expect((await run('quick', 'normal', [submit([], { fixed: [id] })])).findings).toMatchObject([{ status: 'fixed' }]);
  repo.commit({ 'mean.js': MEAN.after });
  expect((await run('strong')).findings.map(({ status }) => status)).toContain('new');
});

test.each([
  ['another model once failed', (run) => run('mistyped', 'normal', [{ text: 'Hm.' }]), () => {}],
  ['the same model once failed at more effort', (run) => run('strong', 'thorough', [{ text: 'Hm.' }]), () => {}],
  ['another model read the push first', () => {}, (run) => run('quick', 'normal', [submit()])],
])('a push can fix a finding whose code still stands, though %s', async (_, beforePush, afterPush) => {
  const { repo, run } = pullRequest();
  await beforePush(run);
  const [{ id }] = (await run('strong')).findings;
  repo.commit({ 'mean.js': MEAN.after.replace('{', '{\n  assertNotEmpty(values);') });
  await afterPush(run);
  expect((await run('strong', 'normal', [submit([], { fixed: [id] })])).findings).toMatchObject([{ status: 'fixed' }]);
});

test('what the fallback read never counts for the first model alone, even after a re-run', async () => {
  const { repo, discussion, asks } = pullRequest();
  const gone = { status: 404, body: { error: { code: 'model_not_found', message: 'The model does not exist.' } } };
  const options = { model: 'openai/strong', 'fallback-model': 'openai/quick' };
  const run = () => review(repo, ({ model }) => (model === 'strong' ? gone : submit()), { discussion, options });
  expect((await run()).fallbackModel).toBe('openai/quick');
  expect((await run()).requests).toEqual([]);
  expect(await asks('strong')).toBe(true);
});

test('only the last run decides whether a change looks incomplete, and a failed model still has to read it', async () => {
  const { discussion, run, asks } = pullRequest();
  const incomplete = () => Object.values(discussion.history.coverage).some(([whole]) => !whole);
  await run('strong', 'normal', [{ text: 'Hm.' }]);
  expect(incomplete()).toBe(true);
  await run('quick');
  expect(incomplete()).toBe(false);
  expect(await asks('strong')).toBe(true);
});

test.each([
  ['openai/old', 'old', false],
  ['openai/old', 'other', true],
  [undefined, 'other', false],
])('coverage that the first release stored for %s has %s ask: %s', async (stored, model, asked) => {
  const { discussion, asks } = pullRequest();
  discussion.history = { coverage: LEGACY, findings: [], model: stored };
  expect(await asks(model, 'thorough')).toBe(asked);
  expect(await asks(model, 'thorough')).toBe(false);
});
