import { describe, expect, it } from 'vitest';
import { ClosedError } from '../../../src/core/forge.ts';
import { githubForge } from '../../../src/forges/github/forge.ts';
import { declines } from '../../../src/forges/shared/replies.ts';
import { numberedLines } from '../../support/repo.ts';
import { onLine, startScene } from './scene.ts';

async function reviewed(findings = [onLine(3)]) {
  const scene = await startScene();
  await scene.publish(findings, {}, { path: ['patch', 'edit'] });
  return { ...scene, comment: scene.pull.reviewComments[0], summary: scene.pull.comments[0] };
}

describe('recalling earlier runs', () => {
  it('gives back the coverage and the findings, with their replies', async () => {
    const { pull, comment, begin } = await reviewed([onLine(3), onLine(9, { placement: 'summary' })]);
    pull.reply(comment, 'author', 'Can the list be empty?');
    pull.reply(comment, 'other[bot]', 'Beep.');

    const { coverage, findings } = await begin();
    expect(coverage).toEqual({ path: ['patch', 'edit'] });
    expect(findings).toEqual([
      onLine(3, {
        status: 'open',
        url: comment.html_url,
        replies: [expect.objectContaining({ body: 'Can the list be empty?' })],
      }),
      onLine(9, { status: 'open', placement: 'summary' }),
    ]);
  });

  it('follows a comment whose code has moved', async () => {
    const { push, begin } = await reviewed([onLine(3, { startLine: 2 })]);
    push({ 'a.js': `// One\n// Two\n${numberedLines(40)}` });
    expect((await begin()).findings).toMatchObject([{ startLine: 4, line: 5 }]);
  });

  it('knows an inline finding without the summary', async () => {
    const { pull, summary, begin } = await reviewed();
    pull.remove(summary);
    expect(await begin()).toMatchObject({ findings: [onLine(3, { status: 'open' })] });
  });

  it('finds its own among hundreds of comments and threads', async () => {
    const { pull, publish, statuses } = await startScene();
    for (let count = 0; count < 120; count++) {
      pull.comment('someone', 'Hello');
      pull.review('someone', { event: 'COMMENT', comments: [{ path: 'a.js', line: 1, body: 'Hm' }] });
    }
    await publish([onLine(3)]);
    pull.resolve(pull.reviewComments.at(-1), 'author');
    expect(await statuses()).toEqual(['dismissed']);
  });

  it('trusts no marker from another account, nor one that does not open the comment', async () => {
    const { pull, comment, summary, begin } = await reviewed();
    pull.remove(comment);
    pull.remove(summary);
    for (const login of ['author', 'github-actions', 'other[bot]']) {
      pull.comment(login, summary.body);
      pull.review(login, { event: 'COMMENT', comments: [{ path: 'a.js', line: 3, body: comment.body }] });
    }
    pull.comment('github-actions[bot]', `Another workflow quotes:\n${summary.body}`);

    const { coverage, findings } = await begin();
    expect({ coverage, findings }).toEqual({ coverage: {}, findings: [] });
  });

  it.each([
    ['damaged', (body) => body.replace(/v1:.{8}/, 'v1:AAAA')],
    ['from a later version', (body) => body.replace('v1:', 'v2:')],
  ])('starts afresh in the same comment when the state is %s', async (_, spoil) => {
    const { pull, summary, begin } = await reviewed();
    pull.edit(summary, spoil(summary.body));
    const run = await begin();
    expect(run.coverage).toEqual({});
    await run.publish();
    expect(pull.comments).toEqual([summary]);
  });

  it('does without GraphQL: by a personal token, or by the login that it was told', async () => {
    const { github, pull, access, begin, statuses } = await reviewed();
    github.fail(/graphql/, { status: 404, times: Infinity });
    await expect(begin()).rejects.toThrow('whose token this is');

    const { discussion } = githubForge({ ...access(), login: 'github-actions[bot]' }, pull.ref);
    expect((await discussion.recall()).findings).toHaveLength(1);

    const personal = github.addToken({ login: 'ann' });
    await (await begin(personal)).publish([onLine(5), onLine(6)]);
    expect(await statuses(personal)).toEqual(['open', 'open']);
  });

  const when = ({ body }) => body.query.includes('reviewThreads');

  it('says so when a rate limit hides the threads, but not when GraphQL never gives them', async () => {
    const { github, begin } = await reviewed();
    const headers = { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': Math.round(Date.now() / 1000) + 1770 };
    github.fail(/graphql/, { status: 200, body: { errors: [{ type: 'RATE_LIMITED' }] }, headers, when });
    expect((await begin()).threadsError.message).toMatch(/rate limit .* Try again in \d+ min/);
    github.fail(/graphql/, { status: 200, body: { errors: [{ type: 'FORBIDDEN' }] }, when });
    expect((await begin()).threadsError).toBeUndefined();
  });

  it('does not take a resolved finding for open when the threads become unreadable during a review', async () => {
    const { github, pull, comment, begin } = await reviewed();
    pull.resolve(comment, 'maintainer');
    const review = await begin();
    pull.comment('author', 'This makes the review read the comments again.');
    github.fail(/graphql/, { status: 502, when, times: Infinity });
    expect((await review.publish()).findings).toMatchObject([{ status: 'dismissed' }]);
  });

  it('refuses a closed pull request before any review is paid for', async () => {
    const { begin } = await startScene({ state: 'closed' });
    await expect(begin()).rejects.toThrow(ClosedError);
  });
});

describe('dismissal', () => {
  it.each([
    ['resolving the thread', (pull, comment) => pull.resolve(comment, 'author'), 'dismissed'],
    ['deleting the comment', (pull, comment) => pull.remove(comment), 'dismissed'],
    ["the author's thumbs-down", (pull, comment) => pull.react(comment, 'author', '-1'), 'dismissed'],
    ["a maintainer's thumbs-down", (pull, comment) => pull.react(comment, 'maintainer', '-1'), 'dismissed'],
    ['the author declining', (pull, comment) => pull.reply(comment, 'author', "Won't fix."), 'dismissed'],
    ['a maintainer declining', (pull, comment) => pull.reply(comment, 'maintainer', 'By design'), 'dismissed'],
    ["a stranger's thumbs-down", (pull, comment) => pull.react(comment, 'stranger', '-1'), 'open'],
    ['a stranger declining', (pull, comment) => pull.reply(comment, 'stranger', "Won't fix."), 'open'],
    ['a thumbs-up', (pull, comment) => pull.react(comment, 'author', '+1'), 'open'],
  ])('%s leaves a finding %s', async (_, act, status) => {
    const { pull, comment, statuses } = await reviewed();
    act(pull, comment);
    expect(await statuses()).toEqual([status]);
  });

  it('takes a ticked box, as the browser saves it, and remembers it once the box is gone', async () => {
    const folded = [onLine(1, { placement: 'summary' }), onLine(2, { placement: 'summary' })];
    const { pull, summary, publish, statuses } = await reviewed(folded);
    pull.edit(summary, summary.body.replace('- [ ]', '- [x]').replaceAll('\n', '\r\n'));
    await publish();
    expect(summary.body).not.toContain('[x]');
    expect(await statuses()).toEqual(['dismissed', 'open']);
  });

  it.each([
    'wontfix',
    'Won’t fix, the list is never empty.',
    'This is intentional: see the docs',
    '> An empty list fails\n\n**False positive**',
    "No, that's by design.",
    'Not an issue here because the caller checks. Could you skip these?',
    '/dismiss',
  ])('reads %j as declining', (reply) => expect(declines(reply)).toBe(true));

  it.each([
    'Good catch, will fix.',
    'Is this a false positive?',
    'False positive, maybe?',
    'Not intentional!',
    'Expected: 3, got 4.',
    'Ignore-list entries come first',
    "I won't change the caller, only this line.",
    'This is not a false positive.',
    'Intended to fix this in the next commit',
    "> Won't fix\n\nI disagree.",
  ])('does not read %j so', (reply) => expect(declines(reply)).toBe(false));
});
