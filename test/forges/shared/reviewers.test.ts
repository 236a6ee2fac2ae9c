import { describe, expect, it } from 'vitest';
import { readSummary } from '../../../src/forges/shared/markers.ts';
import { review } from '../../../src/index.ts';
import { startChat, submit } from '../../support/chat.ts';
import { startPull } from '../../support/github/index.ts';
import { cart, LAST, lastFinding, MEAN, meanFinding } from '../../support/github/shop.ts';
import { cleanEnv } from '../../support/repo.ts';

const REFUSAL = { status: 400, body: { error: { message: 'The quota is used up' } } };

async function start() {
  const scene = await startPull({ 'src/cart.js': cart() }, { 'src/cart.js': cart({ 10: MEAN, 30: LAST }) });
  const { github, pull } = scene;
  /** Gives the number of requests to the model. */
  async function run(name, answer = submit(), env = {}) {
    const chat = await startChat(typeof answer === 'function' ? answer : [answer]);
    const models = { ...chat.env, SECONDLOOK_MODEL: `openai/${name}`, ...env };
    const target = `${github.url}/${pull.repository.fullName}/pull/1`;
    await review({ target, post: true, env: { ...cleanEnv, ...github.env, GITHUB_TOKEN: github.token, ...models } });
    return chat.requests.length;
  }
  function summary() {
    expect(pull.comments).toHaveLength(1);
    return pull.comments[0].body.replace(/<!--.*?-->/g, '');
  }
  async function expectFreeReruns() {
    const writes = github.writes.length;
    expect([await run('quick'), await run('strong'), await run('quick')]).toEqual([0, 0, 0]);
    expect(github.writes.slice(writes)).toEqual([]);
  }
  return { ...scene, run, summary, expectFreeReruns };
}

describe('two workflows with different models', () => {
  it('in turn: each reads once, findings stay single, and re-runs write nothing', async () => {
    const { pull, run, summary, expectFreeReruns } = await start();
    expect(await run('quick', submit([meanFinding()]))).toBe(1);
    expect(await run('strong', submit([meanFinding({ title: 'NaN for no items' }), lastFinding()]))).toBe(1);
    await expectFreeReruns();
    expect(pull.reviewComments).toHaveLength(2);
    expect(summary()).toContain('2 findings');
  });

  it('at once: neither loses what the other stored', async () => {
    const { github, pull, push, run, summary, expectFreeReruns } = await start();
    github.gather(/POST .*issues\/1\/comments/);
    const found = (title) => submit([meanFinding({ title })]);
    expect(await Promise.all([run('quick', found('Divides by zero')), run('strong', found('NaN'))])).toEqual([1, 1]);
    await expectFreeReruns();

    push({ 'b.js': 'b();\n' });
    github.gather(/PATCH .*issues\/comments/);
    expect(await Promise.all([run('quick'), run('strong')])).toEqual([1, 1]);
    await expectFreeReruns();
    expect(pull.reviewComments).toHaveLength(1);
    expect(summary()).toContain('1 finding');
    expect(readSummary(pull.comments[0].body).total.requests).toBe(4);
  });

  it("shows one's failure whichever runs last, until that one succeeds", async () => {
    const { run, summary } = await start();
    await run('strong', REFUSAL);
    await run('quick');
    expect(summary()).toMatch(/⚠️ One of the reviews failed\.\n.*openai\/strong did not finish.*quota/s);

    await run('strong', REFUSAL);
    const failed = summary();
    expect(failed).toMatch(/⚠️ The review failed.*quota.*openai\/strong/s);
    expect([await run('quick'), summary()]).toEqual([0, failed]);

    await run('strong');
    expect(summary()).toMatch(/· No defects found/);
  });

  it('shows a failure although the other finished meanwhile, and not after a push', async () => {
    const { push, run, summary } = await start();
    await run('strong', () => run('quick').then(() => REFUSAL));
    expect(summary()).toContain('⚠️ The review failed');

    push({ 'b.js': 'b();\n' });
    await run('quick');
    expect(summary()).not.toContain('⚠️');
  });

  it('tells apart two efforts of one model', async () => {
    const { run, summary } = await start();
    await run('same', REFUSAL, { SECONDLOOK_EFFORT: 'thorough' });
    await run('same');
    expect(summary()).toContain('openai/same (thorough) did not finish');
  });
});
