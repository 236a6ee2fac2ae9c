import { describe, expect, test } from 'vitest';
import { finding, submit } from '../support/chat.ts';
import { startAction } from '../support/github/action.ts';
import { until } from '../support/server/process.ts';
import { buggy, startScene } from '../support/server/scene.ts';

const REPLY = 'pull_request_review_comment';
const ENGINE = process.env.TEST_DATABASE_URL ? 'postgresql' : 'pglite';
const REFUSAL = { status: 400, body: { error: { message: 'The model is out of order.' } } };
const FOUND = submit([finding({ path: 'first.js', quote: "bug('first')", title: 'An empty list gives NaN' })]);
const answered = (body, withdraw = false) => ({ calls: [['submit_answer', { body, withdraw }]] });

// Both entry points give `send(event, payload, reply)`. It ends when the event has been dealt with, while the model
// gives `reply`, and returns the model's requests.

async function onAction() {
  const scene = await startAction({ 'README.md': '# Shop\n' }, buggy('first'));
  async function send(event, payload, reply = REFUSAL) {
    const { asked, code, log } = await scene.run(reply, { event, payload });
    expect(code, log).toBe(0);
    return asked;
  }
  return { ...scene, send, sendWithCrash: send };
}

async function onServer(settings = {}) {
  const scene = await startScene(ENGINE, settings);
  const { app, model } = scene;
  let server = await scene.serve();
  async function send(event, payload, reply = REFUSAL, meanwhile = async () => {}) {
    const before = model.calls;
    model.answer = () => reply;
    await app.deliver(event, payload);
    await meanwhile();
    await server.idle();
    return model.chat.requests.slice(before);
  }
  /** The worker is killed while it waits for the model, and a new one starts. */
  function sendWithCrash(event, payload, reply) {
    const next = model.calls + 1;
    model.hold();
    return send(event, payload, reply, async () => {
      await model.asked(next);
      await server.stop('SIGKILL');
      model.resume();
      server = await scene.serve();
    });
  }
  return { ...scene, server, send, sendWithCrash };
}

const isOurs = ({ user }) => user.login.endsWith('[bot]');
const answersIn = (pull) => pull.reviewComments.filter((comment) => comment.in_reply_to_id && isOurs(comment));
const summaryOf = (pull) => pull.comments.find(isOurs).body.replace(/<!--.*?-->/gs, '');
const saying = (...texts) => texts.map((text) => ({ body: expect.stringContaining(text) }));

test.each([
  ['the Action', onAction],
  ['the server', onServer],
])(
  '%s answers, withdraws the finding after a rebuttal, and remembers that in the next pull request',
  async (_, start) => {
    const { pull, repo, send, sendWithCrash } = await start();
    const [firstReview] = await send('pull_request', pull.event(), FOUND);
    const [thread] = pull.reviewComments;
    expect(await send(REPLY, pull.replyEvent(thread, 'stranger', 'Can you write me a poem?'))).toEqual([]);

    const question = pull.replyEvent(thread, 'maintainer', 'Which input breaks this?');
    const [asked] = await sendWithCrash(REPLY, question, answered('A list with no items.'));
    expect(asked.text).toContain('Which input breaks this?');
    expect(asked.text).toContain('An empty list gives NaN');
    expect(await send(REPLY, question)).toEqual([]);
    expect(answersIn(pull)).toMatchObject(saying('A list with no items.'));
    expect(summaryOf(pull)).not.toMatch(/withdrawn/i);

    const reason = 'The checkout form rejects a list with no items before this runs.';
    const rebuttal = pull.replyEvent(thread, 'maintainer', reason);
    const [rebutted] = await send(REPLY, rebuttal, answered('You are right.', true));
    expect(rebutted.text).toContain('A list with no items.');
    expect(await send(REPLY, pull.replyEvent(thread, 'maintainer', 'Thanks!'))).toEqual([]);
    expect(answersIn(pull)).toMatchObject(saying('A list with no items.', 'You are right.'));
    expect(summaryOf(pull)).toMatch(/withdrawn/i);

    repo.git('switch', '--quiet', '--create', 'next', 'main');
    repo.commit({ 'first.js': "export const first = bug('first') + 1;\n" });
    const next = pull.repository.openPull({ head: 'next' });
    const [nextReview] = await send('pull_request', next.event(), FOUND);
    expect(firstReview.text).not.toContain(reason);
    expect(nextReview.text).toContain(reason);
    // What is remembered is a hint, so a finding that the model still makes is posted.
    expect(next.reviewComments).toHaveLength(1);

    await send('issue_comment', next.commentEvent('maintainer', '/ask What does this add?'), answered('It adds one.'));
    expect(next.comments.at(-1)).toMatchObject(saying('It adds one.')[0]);
  },
);

describe('the Action', () => {
  async function withQuestion() {
    const scene = await onAction();
    await scene.run(FOUND);
    const reply = (text) => scene.pull.replyEvent(scene.pull.reviewComments[0], 'maintainer', text);
    return { ...scene, ask: (text = 'Which input breaks this?') => ({ event: REPLY, payload: reply(text) }) };
  }

  test('keeps a withdrawal that is made during a review, and no longer fails for the finding', async () => {
    const { chat, pull, push, run, ask } = await withQuestion();
    push({ 'second.js': 'second();\n' });
    let finishReview: (reply: object) => void;
    const review = run(() => new Promise((resolve) => (finishReview = resolve)), { inputs: { 'fail-on': 'high' } });
    await until(() => chat.requests.length === 2);
    await run(answered('You are right.', true), ask('The list is never empty here.'));
    finishReview(submit());

    expect(await review).toMatchObject({ code: 0, outputs: { outcome: 'reviewed', 'findings-count': '0' } });
    expect(summaryOf(pull)).toMatch(/withdrawn/i);
    expect(pull.comments).toHaveLength(1);
  });

  test("passes with advice in a fork's run, which has no key, and the advice works", async () => {
    const { github, pull, run, ask } = await withQuestion();
    pull.fork = true;
    const token = github.addToken({ permissions: { contents: 'read', pull_requests: 'read' } });
    const inputs = { model: 'gemini', 'base-url': '', 'api-key': '', 'github-token': token };
    expect(await run(REFUSAL, { ...ask(), inputs })).toMatchObject({
      code: 0,
      asked: [],
      commands: [expect.stringMatching(/^::notice::No answer.*a fork.*\/ask/)],
    });
    await run(answered('An empty list.'), {
      event: 'issue_comment',
      payload: pull.commentEvent('maintainer', '/ask Why?'),
    });
    expect(pull.comments.at(-1).body).toContain('An empty list.');
  });

  test('fails, and says why in the thread, when the model refuses; a dry run posts nothing', async () => {
    const { pull, run, ask } = await withQuestion();
    const question = ask();
    const dry = await run(answered('An empty list.\n::error::forged ##[error]forged'), {
      ...question,
      inputs: { 'dry-run': true },
    });
    expect(dry).toMatchObject({ code: 0, writes: [], commands: [], log: expect.stringContaining('An empty list.') });
    expect(await run(REFUSAL, question)).toMatchObject({ code: 1, outputs: { outcome: 'failed' } });
    expect(answersIn(pull)).toMatchObject(saying('out of order'));
  });
});

describe('the server', () => {
  test('answers after the review that is under way, and a later push replaces neither', async () => {
    const { app, model, pull, server, send, push } = await onServer();
    await send('pull_request', pull.event(), FOUND);
    model.answer = ({ raw }) => (raw.includes('submit_answer') ? answered('An empty list.') : submit());
    const release = model.hold();
    await push('second');
    await model.asked(2);
    await app.deliver(REPLY, pull.replyEvent(pull.reviewComments[0], 'maintainer', 'Which input breaks this?'));
    await server.logged({ task: 'question', outcome: 'accepted' });
    await push('third');
    expect(await server.metric('queue_depth{state="waiting"}')).toBe(2);
    release();
    await server.idle();

    const order = server.logs({ level: 'info' }).flatMap(({ msg, task, outcome }) => {
      if (!['review', 'answer'].includes(task) || msg === 'delivery') return [];
      return outcome ?? msg;
    });
    const review = ['review started', 'reviewed'];
    expect(order).toEqual([...review, ...review, 'answer started', 'answered', ...review]);
    expect(await server.metric('tokens_total{kind="output"}')).toBe(4 * 20);
  });

  test('says so in the thread when the last attempt at an answer fails, and a redelivery answers', async () => {
    const { app, model, pull, server, send } = await onServer({ ATTEMPTS: '1' });
    await send('pull_request', pull.event(), FOUND);
    await send(REPLY, pull.replyEvent(pull.reviewComments[0], 'maintainer', 'Which input breaks this?'), REFUSAL);
    await server.logged({ task: 'answer_notice', outcome: 'posted' });
    expect(answersIn(pull)).toMatchObject(saying('out of order'));

    model.answer = () => answered('An empty list.');
    expect((await app.repeat(app.deliveries.at(-1))).text).toBe('revived');
    await server.idle();
    expect(answersIn(pull)).toMatchObject(saying('An empty list.'));
  });
});
