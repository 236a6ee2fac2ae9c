import { describe, expect, it } from 'vitest';
import { finding, startChat, submit } from '../support/chat.ts';
import { commented, placesOf, startAction, summaryOf } from '../support/github/action.ts';
import { cart, LAST, lastFinding, MEAN, meanFinding, startShop } from '../support/github/shop.ts';
import { pipelineEnv, startMergeRequest } from '../support/gitlab/index.ts';
import { runCli } from '../support/process.ts';
import { numberedLines, tempDir } from '../support/repo.ts';

/** The lines that a run gave the model as added, without their numbers. */
const addedIn = ({ asked }) =>
  asked.flatMap(({ text }) => [...text.matchAll(/^ *\d+ ?\+ ?(.*)$/gm)].map(([, code]) => code));
const idOf = ({ text }, title) => new RegExp(`id (\\w{8}),.*${title}`).exec(text)[1];

function advanceBase({ repo }, changes) {
  repo.git('switch', '--quiet', 'main');
  repo.commit(changes);
  repo.git('switch', '--quiet', 'feature');
}

function amend({ repo, pull }, changes) {
  repo.write(changes);
  repo.git('add', '--all');
  repo.git('commit', '--quiet', '--amend', '--no-edit');
  pull.sync();
}

/** The same change on each forge, reviewed as its CI would with `fail-on: medium`, behind what the next test needs. */
const FORGES = {
  async GitHub() {
    const { pull, run, ...scene } = await startShop();
    return {
      ...scene,
      change: pull,
      mostCalls: 10,
      async run(script?) {
        const result = await run(script, { inputs: { 'fail-on': 'medium' } });
        return { ...result, open: Number(result.outputs['findings-count']) };
      },
      summary: () => summaryOf(pull),
      threads: () => pull.reviewComments.filter((comment) => !comment.in_reply_to_id),
      places: () => placesOf(pull),
      reply: (...args) => pull.reply(...args),
      // The workflow's token may not resolve a thread.
      isClosed: ({ body }) => body.includes(`Fixed in ${pull.headSha.slice(0, 7)}`),
    };
  },
  async GitLab() {
    const after = { 'src/cart.js': cart({ 10: MEAN, 30: LAST }) };
    const { gitlab, request, ...scene } = await startMergeRequest({ 'src/cart.js': cart() }, after);
    return {
      ...scene,
      change: request,
      mostCalls: 17,
      async run(script = submit()) {
        const chat = await startChat(typeof script === 'function' ? script : [script]);
        gitlab.requests = [];
        const env = { ...pipelineEnv(request), ...chat.env };
        const args = ['review', '--post', '--fail-on', 'medium', '--format', 'json'];
        const { code, stdout } = await runCli(args, { cwd: tempDir(), env });
        const open = JSON.parse(stdout).findings.length;
        return { code, open, asked: chat.requests, calls: gitlab.requests, writes: gitlab.writes };
      },
      summary() {
        expect(request.comments).toHaveLength(1);
        return request.comments[0].body.replace(/<!--.*?-->/g, '');
      },
      threads: () => request.threads,
      places: () => request.threads.map(({ firstPosition }) => `${firstPosition.new_path}:${firstPosition.new_line}`),
      reply: (...args) => request.reply(...args),
      isClosed: ({ notes }) => notes[0].resolved,
    };
  },
};

it.each(Object.keys(FORGES))('follows a change on %s from its opening to a force-push', async (name) => {
  const scene = await FORGES[name]();
  const { repo, change, push, run, summary, threads, places } = scene;
  const TAX = 'const tax = price * 20;';
  const taxFinding = finding({ path: 'src/tax.js', quote: TAX, title: 'The rate is a percentage' });
  const SAFE = 'const mean = total / (items.length || 1);';

  const opened = await run(submit([meanFinding(), lastFinding()]));
  expect(opened).toMatchObject({ code: 1, asked: { length: 1 } });
  expect(addedIn(opened)).toEqual([MEAN, LAST]);
  expect(places()).toEqual(['src/cart.js:10', 'src/cart.js:30']);

  // A re-run.
  expect(await run()).toMatchObject({ code: 1, asked: [], writes: [], open: 2 });

  // A push. The model repeats an old finding in new words.
  push({ 'src/tax.js': `${TAX}\n` });
  const pushed = await run(submit([taxFinding, meanFinding({ title: 'NaN for no items' })]));
  expect(pushed.asked).toHaveLength(1);
  expect(addedIn(pushed)).toEqual([TAX]);
  expect(places()).toEqual(['src/cart.js:10', 'src/cart.js:30', 'src/tax.js:1']);
  expect(summary()).toContain('3 findings');
  expect(pushed.calls.length).toBeLessThanOrEqual(scene.mostCalls);

  // A fix.
  push({ 'src/cart.js': cart({ 10: SAFE, 30: LAST }) });
  const fixed = await run((request) => submit([], { fixed: [idOf(request, 'divides by zero')] }));
  expect(fixed.asked).toHaveLength(1);
  expect(addedIn(fixed)).toEqual([SAFE]);
  expect(threads().map(scene.isClosed)).toEqual([true, false, false]);
  expect(summary()).toMatch(/2 findings.*1 fixed/s);
  expect(fixed.calls.length).toBeLessThanOrEqual(scene.mostCalls);

  // Dismissals: one by a reply, one by resolving the thread.
  scene.reply(threads()[1], 'author', "Won't fix: the list ends in a sentinel.");
  change.resolve(threads()[2], 'maintainer');
  expect(await run()).toMatchObject({ code: 0, asked: [], open: 0 });
  expect(summary()).toMatch(/1 fixed.*2 dismissed/s);

  // A rebase that moves every line.
  const header = '// Shop\n// Cart\n';
  advanceBase(scene, { 'src/cart.js': header + cart(), 'src/upstream.js': 'upstream();\n' });
  repo.git('rebase', '--quiet', 'main');
  change.sync();
  expect(await run()).toMatchObject({ code: 0, asked: [], writes: { length: 1 } });
  expect(summary()).toContain(change.headSha.slice(0, 7));

  // A force-push of one squashed commit, with a new flaw beside the dismissed one.
  const DROP = 'items.length = 0;';
  repo.git('reset', '--quiet', '--soft', 'main');
  push({ 'src/cart.js': header + cart({ 10: SAFE, 30: LAST, 33: DROP }) });
  const drop = finding({ path: 'src/cart.js', quote: DROP, title: "The caller's list is emptied" });
  const forced = await run(submit([drop, lastFinding({ title: 'Reads beyond the array' })]));
  expect(forced).toMatchObject({ code: 1, asked: { length: 1 }, open: 1 });
  expect(addedIn(forced)).toEqual([LAST, DROP]);
  expect(forced.asked[0].text).toMatch(/dismissed.*past the end.*\n.*sentinel/);
  expect(forced.writes).toHaveLength(2);
  expect(places()).toEqual(['src/cart.js:10', 'src/cart.js:30', 'src/tax.js:1', 'src/cart.js:35']);
  expect(summary()).toMatch(/1 finding.*emptied.*1 fixed.*2 dismissed/s);
});

describe('only what is new', () => {
  it('asks nothing after a merge from the base branch', async () => {
    const scene = await startShop();
    await scene.run(submit([meanFinding()]));
    advanceBase(scene, { 'src/cart.js': `// Cart\n${cart({ 55: 'upstream();' })}` });
    scene.repo.git('merge', '--quiet', '--no-edit', 'main');
    scene.pull.sync();
    expect(await scene.run()).toMatchObject({ code: 0, asked: [], outputs: { 'findings-count': '1' } });
    expect(summaryOf(scene.pull)).toContain('src/cart.js:11');
  });

  it('catches an amend, and then a flaw in the first of two commits', async () => {
    const scene = await startShop();
    await scene.run();
    amend(scene, { 'src/cart.js': cart({ 10: MEAN, 30: LAST, 50: 'amended();' }) });
    expect(addedIn(await scene.run())).toEqual(['amended();']);

    scene.repo.commit({ 'first.js': 'first();\n' });
    scene.push({ 'second.js': 'second();\n' });
    expect(addedIn(await scene.run()).sort()).toEqual(['first();', 'second();']);
  });

  it('leaves a file that failed to the next run, and only that file', async () => {
    const after = { 'a/good.js': numberedLines(200, 'good'), 'b/bad.js': numberedLines(200, 'bad') };
    const { pull, run } = await startAction({}, after);
    const inputs = { 'context-window': 12_000 };
    const refusal = { status: 400, body: { error: { message: 'Bad request' } } };
    const partial = await run(({ text }) => (text.includes('const bad') ? refusal : submit()), { inputs });
    expect(partial).toMatchObject({ code: 1, outputs: { outcome: 'partial' } });
    expect(summaryOf(pull)).toMatch(/Partial review.*b\/bad\.js/s);

    const next = await run(submit(), { inputs });
    expect(next).toMatchObject({ code: 0, outputs: { outcome: 'reviewed' } });
    expect(addedIn(next)).toEqual(after['b/bad.js'].trim().split('\n'));
    expect(summaryOf(pull)).not.toContain('bad.js');
  });

  it('leaves what a budget did not reach to the next run', async () => {
    const after = Object.fromEntries(['a', 'b', 'c', 'd'].map((name) => [`${name}/x.js`, numberedLines(200, name)]));
    const { run } = await startAction({}, after);
    const inputs = { 'context-window': 12_000, concurrency: 1 };
    const short = await run(submit(), { inputs: { ...inputs, 'max-tokens': 8000 } });
    expect(short).toMatchObject({ code: 1, outputs: { outcome: 'partial' } });
    const rest = await run(submit(), { inputs });
    expect([...addedIn(short), ...addedIn(rest)].sort()).toEqual(
      Object.values(after).join('').trim().split('\n').sort(),
    );
  });
});

describe('never twice', () => {
  it('repeats nothing in a full review, but lets a second problem on the same line through', async () => {
    const { pull, run } = await startShop();
    await run(submit([meanFinding()]));
    const other = meanFinding({ title: 'The total is not yet defined', distinct: true });
    const again = await run(submit([meanFinding({ title: 'NaN for no items' }), other]), { inputs: { full: true } });
    expect(addedIn(again)).toEqual([MEAN, LAST]);
    expect(placesOf(pull)).toEqual(['src/cart.js:10', 'src/cart.js:10']);
    expect(pull.reviewComments[1].body).toContain('not yet defined');
  });

  it('repeats nothing when the summary is deleted', async () => {
    const { pull, run } = await startShop();
    await run(submit([meanFinding()]));
    pull.remove(pull.comments[0]);
    await run(submit([meanFinding()]));
    expect(placesOf(pull)).toEqual(['src/cart.js:10']);
    expect(summaryOf(pull)).toContain('1 finding');
  });

  it("takes no state from someone else's copy of its markers", async () => {
    const { pull, run } = await startShop();
    await run(submit([meanFinding()]));
    const [[summary], [inline]] = [pull.comments, pull.reviewComments];
    pull.remove(summary);
    pull.remove(inline);
    const forged = pull.comment('author', summary.body);
    pull.review('author', { event: 'COMMENT', comments: [{ path: 'src/cart.js', line: 10, body: inline.body }] });
    pull.resolve(pull.reviewComments[0], 'author');

    const result = await run(submit([meanFinding()]), { inputs: { 'fail-on': 'high' } });
    expect(result).toMatchObject({ code: 1, asked: { length: 1 } });
    expect(pull.reviewComments.map(({ user }) => user.login)).toEqual(['author', 'github-actions[bot]']);
    expect(forged.body).toBe(summary.body);
    expect(summaryOf(pull)).toContain('1 finding');
  });
});

describe('closing the loop', () => {
  it('resolves the thread when the token may, within eleven calls with a new finding too', async () => {
    const { github, pull, push, run } = await startShop();
    const inputs = { 'github-token': github.addToken({ permissions: { contents: 'write', pull_requests: 'write' } }) };
    await run(submit([meanFinding()]), { inputs });
    push({ 'src/cart.js': cart({ 10: 'const mean = 0;', 30: LAST }) });
    const answer = (request) => submit([lastFinding()], { fixed: [idOf(request, 'divides by zero')] });
    const { calls } = await run(answer, { inputs });
    expect([...pull.resolved.keys()]).toEqual([pull.reviewComments[0].id]);
    expect(summaryOf(pull)).toMatch(/past the end.*1 fixed/s);
    // Ten for the review, and one for what was declined in other pull requests.
    expect(calls.length).toBeLessThanOrEqual(11);
  });

  it('counts a finding as fixed when its edit is taken out of the pull request', async () => {
    const { pull, push, run } = await startShop();
    await run(submit([meanFinding()]));
    push({ 'src/cart.js': cart() });
    expect(await run(submit(), { inputs: { 'fail-on': 'low' } })).toMatchObject({ code: 0, asked: [] });
    expect(pull.reviewComments[0].body).toContain('Fixed in');
    expect(summaryOf(pull)).toContain('1 fixed');
  });

  it('keeps a finding open through a rename', async () => {
    const { pull, push, run } = await startShop();
    await run(submit([meanFinding()]));
    push({ 'src/cart.js': null, 'src/basket.js': cart({ 10: MEAN, 30: LAST }) });
    const { outputs } = await run(submit([meanFinding({ path: 'src/basket.js' })]));
    expect(outputs['findings-count']).toBe('1');
    expect(pull.reviewComments).toHaveLength(1);
    expect(summaryOf(pull)).toContain('src/basket.js:10');
  });
});

describe('races', () => {
  it('comments on the commit that it read when the head moves, and leaves the push to the next run', async () => {
    const { pull, push, run } = await startShop();
    const read = pull.headSha;
    await run(() => {
      push({ 'src/cart.js': `pushed();\n${cart({ 10: MEAN, 30: LAST })}` });
      return submit([meanFinding()]);
    });
    expect(pull.reviewComments).toMatchObject([{ original_commit_id: read, original_line: 10, line: 11 }]);
    expect(summaryOf(pull)).toContain(read.slice(0, 7));
    expect(addedIn(await run())).toEqual(['pushed();']);
  });

  it('ends with each comment once and one summary when a push and a /review post at the same instant', async () => {
    const { github, pull, run } = await startShop();
    github.gather(/POST .*reviews/);
    github.gather(/POST .*issues\/1\/comments/);
    const titles = ['An empty cart divides by zero', 'NaN for no items'];
    const answer = () => submit([meanFinding({ title: titles.pop() }), lastFinding()]);
    const runs = await Promise.all([run(answer), run(answer, commented(pull, 'maintainer', '/review'))]);

    expect(runs).toMatchObject(Array(2).fill({ code: 0, outputs: { 'findings-count': '2' } }));
    expect(placesOf(pull)).toEqual(['src/cart.js:10', 'src/cart.js:30']);
    expect(summaryOf(pull)).toContain('2 findings');
    expect(await run()).toMatchObject({ asked: [], outputs: { 'findings-count': '2' } });
    expect(summaryOf(pull)).not.toContain('dismissed');
  });
});
