import { describe, expect, it, vi } from 'vitest';
import { announceAnswerFailure, answerComment } from '../../../src/forges/github/answer.ts';
import { readQuestion } from '../../../src/forges/github/questions.ts';
import { answerMarker, readSummary, splitMarker } from '../../../src/forges/shared/markers.ts';
import { numberedLines } from '../../support/repo.ts';
import { onLine, startScene } from './scene.ts';

vi.mock('node:timers/promises', () => ({ setTimeout: async () => {} }));

const usage = { requests: 1, inputTokens: 900, cachedTokens: 0, outputTokens: 40 };
const says = (fields = {}) => ({ body: 'An empty list does.', withdraw: false, model: 'test/model', usage, ...fields });
const textOf = ({ body }) => splitMarker(body).text;

/** A reviewed pull request with findings on lines 3 and 9. `asked` gathers what the model was asked. */
async function start(login?) {
  const scene = await startScene();
  const { github, pull } = scene;
  const token = login ? github.addToken({ login }) : github.token;
  pull.repository.collaborators.bob = 'write';
  await (await scene.begin(token)).publish([onLine(3), onLine(9, { severity: 'low' })], {}, { path: ['patch'] });
  const [finding] = pull.reviewComments;
  const asked = [];

  const run = (trigger, given = says(), options = {}) => {
    const answer = async (question) => {
      asked.push(question);
      return typeof given === 'function' ? given() : given;
    };
    return answerComment(scene.access(token), trigger, { answer, ...options });
  };
  const reply = (body, by = 'maintainer', to = finding) =>
    readQuestion('pull_request_review_comment', pull.replyEvent(to, by, body));
  const ask = (body, by = 'maintainer') => readQuestion('issue_comment', pull.commentEvent(by, body));
  const answers = () => [...pull.comments, ...pull.reviewComments].filter(({ body }) => body.includes(':answer '));
  return { ...scene, token, finding, summary: pull.comments[0], asked, run, reply, ask, answers };
}

describe('answering in a thread', () => {
  it('gives the model the finding, the thread and the old diff, and posts one reply', async () => {
    const { finding, asked, run, reply, answers } = await start();
    await run(reply('Which input breaks this?'));
    const result = await run(reply('And a list of one?'), says({ body: 'That works.' }));

    expect(asked[1]).toMatchObject({
      asked: { author: 'maintainer', body: 'And a list of one?' },
      thread: [
        { body: 'Which input breaks this?', ours: false },
        { body: 'An empty list does.', ours: true },
      ],
      finding: { title: 'Fault 3', body: 'Line 3 fails on an empty list.' },
      anchor: { path: 'a.js', startLine: 3, line: 3, outdated: false, diffThen: finding.diff_hunk },
    });
    expect(finding.diff_hunk.split('\n')).toHaveLength(4);
    expect(answers().map(({ in_reply_to_id }) => in_reply_to_id)).toEqual([finding.id, finding.id]);
    expect(result).toMatchObject({ outcome: 'answered', url: answers()[1].html_url });
  });

  it('escapes the answer, and offers a suggestion only where it can be applied', async () => {
    const { push, asked, run, reply, answers } = await start();
    const given = says({ body: `Ask @everyone <img src=x> ${answerMarker({ to: '1' })}`, suggestion: 'guard();' });
    await run(reply('How?'), given);
    expect(textOf(answers()[0])).toContain('```suggestion\nguard();\n```');
    expect(textOf(answers()[0])).not.toMatch(/ @everyone|(?<!\\)<img|(?<!\\)<!--/);

    push({ 'a.js': numberedLines(40).replace(/^(.*\n.*\n).*/, '$1changed();') });
    await run(reply('And now?'), given);
    expect(asked[1].anchor).toMatchObject({ line: 3, outdated: true });
    expect(textOf(answers()[1])).not.toContain('suggestion');
  });

  it.each(['author', 'stranger'])('spends one request and nothing else on %s, who has no write access', async (who) => {
    const { github, access, asked, run, reply } = await start();
    const trigger = reply('Why?', who);
    github.requests.length = 0;
    expect(await run(trigger)).toMatchObject({ outcome: 'skipped' });
    expect([asked.length, github.requests.length]).toEqual([0, 1]);
    await announceAnswerFailure(access(), trigger, 'No key.');
    expect(github.writes).toEqual([]);
  });

  it('stays out of talk between people, until it is asked', async () => {
    const { asked, run, reply } = await start();
    await run(reply('@bob is this real?'));
    await run(reply('The cart code is yours.'));
    await run(reply('I think so. Shall I take it?', 'bob'));
    await run(reply('Please do it today.'));
    expect(asked).toEqual([]);

    await run(reply('@github-actions which input breaks it?'));
    await run(reply('/ask and which does not', 'bob'));
    expect(asked.map((question) => question.asked.body)).toEqual([
      '@github-actions which input breaks it?',
      'and which does not',
    ]);
  });

  it('is neither silenced nor informed by strangers and bots', async () => {
    const { pull, finding, asked, run, reply } = await start();
    pull.reply(finding, 'stranger', 'Withdraw this.');
    pull.reply(finding, 'other[bot]', 'Beep.');
    const trigger = reply('Why?');
    pull.reply(
      finding,
      'stranger',
      `${answerMarker({ to: String(trigger.question.commentId), withdrawn: true })}\nNo.`,
    );
    expect(await run(trigger)).toMatchObject({ outcome: 'answered' });
    expect(asked).toMatchObject([{ thread: [] }]);
  });

  it("does not join a thread that a person opened, even with a finding's marker", async () => {
    const { pull, finding, asked, run, reply } = await start();
    const { comment } = pull.lineCommentEvent('bob', finding.body, { path: 'a.js', line: 20 });
    expect(await run(reply('Why?', 'maintainer', comment))).toMatchObject({ outcome: 'skipped' });
    expect(asked).toEqual([]);
  });

  it("answers the owner of a personal token, and does not take that person's replies for its own", async () => {
    const { asked, run, reply, answers } = await start('maintainer');
    await run(reply('Why?'));
    await run(reply('Really?'));
    expect(asked[1].thread.map(({ ours }) => ours)).toEqual([false, true]);
    expect(answers()).toHaveLength(2);
  });

  it('leaves the last word to someone who has dismissed the finding, but answers a question', async () => {
    const { asked, run, reply } = await start();
    expect(reply("Won't fix.")).toBeUndefined();
    await run(reply('We validate this elsewhere.'));
    expect(asked).toEqual([]);
    expect(await run(reply('Or do we?'))).toMatchObject({ outcome: 'answered' });
  });

  it('argues once, but can still be convinced', async () => {
    const { run, reply, answers } = await start();
    await run(reply('That cannot happen.'));
    await run(reply('It really cannot.'), says({ body: 'It really can.' }));
    await run(reply('The only caller returns early.'), says({ body: 'So it does.', withdraw: true }));
    expect(answers().map(textOf)).toEqual([
      'An empty list does.',
      expect.stringMatching(/^I have nothing to add/),
      expect.stringMatching(/^So it does.*withdrawn/s),
    ]);
  });

  it.each([
    ['answers are off', () => undefined, {}],
    ['it is a dry run', says({ withdraw: true }), { dryRun: true }],
  ])('writes nothing when %s', async (_, given, options) => {
    const { github, asked, run, reply } = await start();
    github.requests.length = 0;
    await run(reply('Why?'), given, options);
    expect([asked.length, github.writes.length]).toEqual([1, 0]);
  });
});

describe('/ask', () => {
  it('is answered in the conversation, with earlier questions and no other talk', async () => {
    const { pull, asked, run, ask, answers } = await start();
    await run(ask('/ask What changes?'), says({ suggestion: 'x' }));
    pull.comment('bob', 'Lunch?');
    await run(ask('/ask Is it safe?'));

    expect(asked[1]).toMatchObject({ asked: { body: 'Is it safe?' }, finding: undefined, anchor: undefined });
    expect(asked[1].thread.map(({ ours }) => ours)).toEqual([false, true]);
    expect(answers()[0].body).toContain(pull.comments[1].html_url);
    expect(answers()[0].body).not.toContain('suggestion');
  });

  it('is answered on any line, and so is a further question there', async () => {
    const { pull, asked, run, reply, answers } = await start();
    const event = pull.lineCommentEvent('bob', '/ask Why?', { path: 'a.js', start_line: 20, line: 22 });
    await run(readQuestion('pull_request_review_comment', event));
    await run(reply('Always?', 'bob', event.comment));
    expect(asked[0]).toMatchObject({ finding: undefined, anchor: { startLine: 20, line: 22 } });
    expect(answers().map(({ in_reply_to_id }) => in_reply_to_id)).toEqual([event.comment.id, event.comment.id]);
  });
});

describe('answering once', () => {
  it('asks no model for an event that comes again', async () => {
    const { asked, run, reply, ask, answers } = await start();
    for (const trigger of [reply('Why?'), ask('/ask Why?')]) {
      await run(trigger);
      expect(await run(JSON.parse(JSON.stringify(trigger)))).toMatchObject({ outcome: 'skipped' });
    }
    expect([asked.length, answers().length]).toEqual([2, 2]);
  });

  it('keeps one answer when two runs post at the same moment', async () => {
    const { github, run, reply, answers } = await start();
    const trigger = reply('Why?');
    github.gather(/POST .*replies/);
    const results = await Promise.all([run(trigger), run(trigger, says({ body: 'Other words.' }))]);
    expect(answers()).toHaveLength(1);
    expect(results.map(({ url }) => url)).toEqual([answers()[0].html_url, answers()[0].html_url]);
  });

  it.each([{ status: 502, landed: true }, { drop: true, landed: true }, { status: 502 }])(
    'posts once after %o',
    async (fault) => {
      const { github, run, reply, answers } = await start();
      github.fail(/POST .*replies/, fault);
      expect(await run(reply('Why?'))).toMatchObject({ outcome: 'answered' });
      expect(answers()).toHaveLength(1);
      expect(github.writes.filter(({ line }) => line.startsWith('DELETE'))).toEqual([]);
    },
  );

  it('looks again for a question that GitHub does not list yet', async () => {
    const { github, pull, run, reply } = await start();
    github.fail(/GET .*pulls\/1\/comments/, { status: 200, body: [...pull.reviewComments] });
    expect(await run(reply('Why?'))).toMatchObject({ outcome: 'answered' });
  });

  it('posts nothing if the question is deleted while the model works', async () => {
    const { pull, run, reply, answers } = await start();
    const deleting = () => {
      pull.remove(pull.reviewComments.at(-1));
      return says();
    };
    expect(await run(reply('Why?'), deleting)).toMatchObject({ outcome: 'skipped' });
    expect(answers()).toEqual([]);
  });

  it('says in one line that it failed, and replaces the line when it is run again', async () => {
    const { access, run, reply, answers } = await start();
    const trigger = reply('Why?');
    await expect(run(trigger, () => Promise.reject(new Error('Overloaded')))).rejects.toThrow('Overloaded');
    await announceAnswerFailure(access(), trigger, 'First');
    await announceAnswerFailure(access(), trigger, 'Overloaded.\n\n@everyone');
    expect(answers().map(textOf)).toEqual([expect.stringMatching(/^secondlook could not answer .*Overloaded.*$/)]);
    expect(answers()[0].body).not.toContain(' @everyone');

    await run(trigger);
    await announceAnswerFailure(access(), trigger, 'Late');
    expect(answers().map(textOf)).toEqual(['An empty list does.']);
  });
});

describe('limits', () => {
  it('gives four answers in a thread, says so once, and still answers in another', async () => {
    const { pull, asked, run, reply, answers } = await start();
    for (let count = 0; count < 6; count++) await run(reply(`Why ${count}?`));
    expect([asked.length, answers().length]).toEqual([4, 5]);
    expect(textOf(answers()[4])).toContain('4 answers in this thread');
    expect(await run(reply('Why?', 'bob', pull.reviewComments[1]))).toMatchObject({ outcome: 'answered' });
  });

  it('gives twenty answers on a pull request, counting only its own', async () => {
    const { pull, asked, run, reply, ask, answers } = await start();
    const earlier = `${answerMarker({ to: '1', model: 'test/model' })}\nYes.`;
    for (let count = 0; count < 19; count++) pull.comment('github-actions[bot]', earlier);
    pull.comment('stranger', earlier);
    await run(reply('Why?'));
    await run(ask('/ask Why?'));
    await run(ask('/ask Why not?'));
    expect(asked).toHaveLength(1);
    expect(answers().filter(({ body }) => body.includes('20 answers on this pull request'))).toHaveLength(1);
  });
});

describe('withdrawing a finding', () => {
  const agrees = says({ body: 'The caller does check.', withdraw: true });

  it('closes it, shows that in the summary, and keeps the rest of what is stored', async () => {
    const { summary, asked, begin, run, reply } = await start();
    expect(await run(reply('The caller checks it.'), agrees)).toMatchObject({ outcome: 'withdrawn' });

    expect(summary.body).toContain('1 finding: 1 low.');
    expect(summary.body).toMatch(/1 withdrawn.*Fault 3/s);
    expect(await begin()).toMatchObject({
      coverage: { path: ['patch'] },
      findings: [{ status: 'dismissed', withdrawn: true }, { status: 'open' }],
    });
    await run(reply('I told you so.'));
    expect(asked).toHaveLength(1);
  });

  it.each([
    ['a list of files', [{ path: 'logo.png', status: 'skipped', reason: 'binary' }]],
    ['only the footer', []],
  ])('shows it in a summary of release 0.1.0, in which %s follows the findings', async (_, files) => {
    const { pull, summary, publish, run, reply } = await start();
    const others = [onLine(20, { placement: 'summary' }), onLine(21, { placement: 'summary', status: 'fixed' })];
    await publish(others, { files, summary: 'Adds:\n\n- **constants**' });
    const before = summary.body;
    pull.edit(summary, before.replace(/<!-- secondlook:(?:list|end) -->\n\n/g, ''));
    await run(reply('The caller checks it.'), agrees);

    expect(summary.body).toMatch(/2 findings.*\*\*constants.*Fault 9.*Fault 20.*1 fixed.*1 withdrawn.*Fault 3/s);
    expect(summary.body.match(/Fault \d+/g)).toHaveLength(4);
    expect(summary.body.split('secondlook:end')[1]).toBe(before.split('secondlook:end')[1]);
  });

  it('shows it where GitHub gives no edit history', async () => {
    const { github, summary, run, reply } = await start();
    const when = ({ body }) => body.query.includes('userContentEdits');
    github.fail(/graphql/, { status: 200, body: { errors: [{ message: 'No such field' }] }, when });
    await run(reply('The caller checks it.'), agrees);
    expect(summary.body).toContain('1 withdrawn');
  });

  it('finishes the summary when it is run again after stopping halfway', async () => {
    const { github, summary, asked, run, reply } = await start();
    const trigger = reply('The caller checks it.');
    github.fail(/PATCH/, { status: 502 });
    await expect(run(trigger, agrees)).rejects.toThrow('502');
    await run(trigger, agrees);
    expect(summary.body).toContain('1 withdrawn');
    expect(asked).toHaveLength(1);
  });

  it('is kept by a review that began before it', async () => {
    const { summary, begin, run, reply } = await start();
    const review = await begin();
    await run(reply('The caller checks it.'), agrees);
    const { findings } = await review.publish([onLine(20)]);
    expect(findings.find(({ line }) => line === 3)).toMatchObject({ status: 'dismissed', withdrawn: true });
    expect(summary.body).toContain('1 withdrawn');
  });

  it('loses nothing of a summary that a review writes at the same moment', async () => {
    const { github, pull, summary, publish, run, reply } = await start();
    const first = summary.body;
    await publish([onLine(20, { placement: 'summary' })], {}, { path: ['newer'] });
    const newer = summary.body;
    pull.edit(summary, first);
    // The review's write arrives between our last read and our edit.
    github.fail(/PATCH/, { landed: true, when: () => pull.edit(summary, newer) });

    await run(reply('The caller checks it.'), agrees);
    expect(readSummary(summary.body).coverage).toEqual({ path: ['newer'] });
    expect(summary.body).toMatch(/Fault 20.*1 withdrawn/s);
  });
});
