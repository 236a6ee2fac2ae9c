import { createHash } from 'node:crypto';
import MarkdownIt from 'markdown-it';
import { describe, expect, it } from 'vitest';
import { ReadOnlyError } from '../../../src/core/forge.ts';
import { announceFailure } from '../../../src/forges/github/triggers.ts';
import { digest } from '../../../src/util/digest.ts';
import { numberedLines } from '../../support/repo.ts';
import { linesOf, onLine, startScene } from './scene.ts';

const BOT = 'github-actions[bot]';
const REVIEWS = /POST .*reviews/;
const range = (count) => Array.from({ length: count }, (_, index) => index + 1);
/** Text that does not compress. */
const noise = (seed, length) =>
  createHash('shake256', { outputLength: length / 2 })
    .update(seed)
    .digest('hex');
const render = (body) => new MarkdownIt({ html: true }).render(body);

describe('publishing', () => {
  it('posts one review on the reviewed commit, and one summary that links to its comments', async () => {
    const { github, pull, publish } = await startScene();
    const result = await publish([onLine(3, { startLine: 2, suggestion: 'fixed();' }), onLine(9)]);

    expect(pull.reviews).toMatchObject([{ state: 'COMMENTED', commit_id: pull.headSha, html_url: result.url }]);
    expect(pull.reviewComments).toMatchObject([
      { start_line: 2, line: 3, body: expect.stringContaining('```suggestion\nfixed();\n```') },
      { start_line: null, line: 9 },
    ]);
    expect(result.findings.map(({ url }) => url)).toEqual(pull.reviewComments.map(({ html_url }) => html_url));
    expect(pull.comments).toHaveLength(1);
    expect(pull.comments[0].body).toContain(pull.reviewComments[1].html_url);
    expect(pull.comments[0].body).toContain(pull.headSha.slice(0, 7));
    expect(github.writes).toHaveLength(2);
  });

  it('posts no review when nothing goes inline', async () => {
    const { pull, publish } = await startScene();
    const { url } = await publish([onLine(3, { placement: 'summary' })]);
    expect(pull.reviews).toEqual([]);
    expect(pull.comments).toMatchObject([{ html_url: url, body: expect.stringContaining('fails on an empty list') }]);
  });

  it('posts nothing twice when it is repeated', async () => {
    const { github, begin } = await startScene();
    const run = await begin();
    await run.publish([onLine(3)]);
    await run.publish([onLine(3)]);
    expect(github.writes).toHaveLength(2);
  });

  it('writes nothing when nothing is new, or when the settings skipped the run', async () => {
    const { github, publish } = await startScene();
    await publish([], { outcome: 'skipped', summary: 'A draft.', files: [] });
    expect(github.writes).toEqual([]);

    await publish([onLine(3), onLine(4, { placement: 'summary', suggestion: 'x' })]);
    const usage = { requests: 0, inputTokens: 0, cachedTokens: 0, outputTokens: 0 };
    await publish([], { outcome: 'skipped', summary: 'Nothing is new.', model: 'other/model', usage });
    expect(github.writes).toHaveLength(2);
  });

  it('never lets a failed review look clean, nor a later run repeat the failure', async () => {
    const { pull, publish } = await startScene();
    await publish();
    await publish([], { outcome: 'failed', summary: 'The key was refused.' });
    expect(pull.comments[0].body).toMatch(/failed[\s\S]*The key was refused/i);
    await publish([], { outcome: 'skipped' });
    expect(pull.comments[0].body).toContain('Adds constants.');
  });

  it('calls files skipped only when none of them is unreviewed, and flags a review that is partial', async () => {
    const { pull, publish } = await startScene();
    const lock = { path: 'yarn.lock', status: 'skipped', reason: 'lock file' };
    await publish([], { files: [lock] });
    expect(pull.comments[0].body).toMatch(/· No defects found.*<details><summary>1 file skipped/s);
    await publish([], {
      outcome: 'partial',
      files: [lock, { ...lock, path: 'a.js', reason: 'No budget', unreviewed: true }],
    });
    expect(pull.comments[0].body).toMatch(/· ⚠️ Partial review.*<details open><summary>2 files not reviewed in full/s);
  });

  it('says so when the token may only read', async () => {
    const { github, begin } = await startScene();
    const run = await begin(github.addToken({ permissions: { pull_requests: 'read' } }));
    await expect(run.publish([onLine(3)])).rejects.toThrow(ReadOnlyError);
  });

  it('keeps untrusted text from mentioning, loading, or ticking anything', async () => {
    const { pull, publish, statuses } = await startScene();
    const text =
      '@ann ![](https://evil.test/x) <img src=x>\n\n```\n- [x] <!-- secondlook:dismiss 00000002 -->\n</details>';
    const hostile = { title: `](x) ${text}`, body: text };
    const findings = [onLine(1, hostile), onLine(2, { ...hostile, placement: 'summary', path: '`<img src=x>\n@ann' })];
    await publish(findings, { summary: text, warnings: [text] });

    for (const { body } of [...pull.comments, ...pull.reviewComments]) {
      expect(render(body).replace(/<code[\s\S]*?<\/code>/g, '')).not.toMatch(/@ann|<img|href="(x|https:..evil)/);
    }
    expect(await statuses()).toEqual(['open', 'open']);
  });
});

describe('a fixed finding', () => {
  it.each([
    ['write', true],
    ['read', false],
  ])(
    'with contents: %s, is resolved (%s) or else marked, and stays fixed without the summary',
    async (contents, resolved) => {
      const { github, pull, begin, publish, statuses } = await startScene();
      await publish([onLine(3, { suggestion: 'fixed();' })]);
      const run = await begin(github.addToken({ permissions: { contents, pull_requests: 'write' } }));
      await run.publish([onLine(3, { status: 'fixed' })]);

      const [comment] = pull.reviewComments;
      expect(pull.resolved.has(comment.id)).toBe(resolved);
      expect(comment.body.includes('Fixed in')).toBe(!resolved);
      expect(pull.comments[0].body).toContain('1 fixed');
      pull.remove(pull.comments[0]);
      expect(await statuses()).toEqual(['fixed']);
    },
  );

  it('is still listed as fixed under a rate limit, which is met only once', async () => {
    const { github, pull, publish } = await startScene();
    await publish(range(5).map((line) => onLine(line)));
    github.fail(/PATCH .*pulls/, { status: 429, headers: { 'retry-after': '3600' }, times: Infinity });
    const { warnings } = await publish(range(5).map((line) => onLine(line, { status: 'fixed' })));
    expect(warnings).toEqual([expect.stringContaining('rate limit')]);
    expect(github.writes.filter(({ status }) => status === 429)).toHaveLength(1);
    expect(pull.comments[0].body).toContain('5 fixed');
  });

  it('is marked when resolving is refused after all', async () => {
    const { github, pull, begin, publish } = await startScene();
    await publish([onLine(3)]);
    const run = await begin(github.addToken({ permissions: { contents: 'write', pull_requests: 'write' } }));
    github.fail(/graphql/, { status: 200, body: { errors: [{ type: 'FORBIDDEN', message: 'No' }] } });
    await run.publish([onLine(3, { status: 'fixed' })]);
    expect(pull.reviewComments[0].body).toContain('Fixed in');
  });
});

describe('a refused review', () => {
  it.each([
    ['a line outside every hunk', { startLine: 99, line: 99 }],
    ['a path that is not in the change', { path: 'old.js' }],
  ])('loses and doubles nothing for %s', async (_, place) => {
    const { pull, publish, statuses } = await startScene();
    const result = await publish(range(25).map((line) => onLine(line, line === 1 ? place : {})));

    expect(linesOf(pull)).toEqual(range(25).slice(1));
    expect(result.findings.filter(({ placement }) => placement === 'summary')).toMatchObject([{ title: 'Fault 1' }]);
    expect(result.warnings).toEqual([expect.stringContaining('could not be resolved')]);
    expect(pull.comments[0].body).toContain('Line 1 fails');
    expect(await statuses()).toEqual(Array(25).fill('open'));
  });

  it('stops trying when every comment is refused', async () => {
    const { github, pull, publish } = await startScene();
    const result = await publish(range(25).map((line) => onLine(line, { path: 'old.js' })));
    expect(github.writes).toHaveLength(12);
    expect(result.findings.map(({ placement }) => placement)).toEqual(Array(25).fill('summary'));
    expect(pull.comments[0].body).toContain('Line 25 fails');
  });

  it('keeps two problems on one line apart, though one is posted before the other', async () => {
    const { pull, publish } = await startScene();
    await publish([onLine(3), onLine(99), onLine(3, { id: 'ffffffff', title: 'Another fault' })]);
    expect(linesOf(pull)).toEqual([3, 3]);
  });

  it('is not split up on a locked pull request', async () => {
    const { github, publish } = await startScene();
    github.fail(REVIEWS, { status: 422, body: { message: 'Unprocessable', errors: ['lock prevents review'] } });
    await publish([onLine(3), onLine(4)]);
    expect(github.writes.filter(({ line }) => REVIEWS.test(line))).toHaveLength(1);
  });

  it("clears the bot's own pending review, and no other", async () => {
    const { pull, publish } = await startScene();
    pull.review('maintainer');
    pull.review(BOT);
    await publish([onLine(3)]);
    expect(pull.reviews.map(({ user, state }) => `${user.login} ${state}`)).toEqual([
      'maintainer PENDING',
      `${BOT} COMMENTED`,
    ]);
  });

  it("leaves a person's draft alone under their own token", async () => {
    const { github, pull, begin } = await startScene();
    const draft = pull.review('ann');
    const result = await (await begin(github.addToken({ login: 'ann' }))).publish([onLine(3), onLine(4)]);
    expect(pull.reviews).toEqual([draft]);
    expect(result.findings).toMatchObject([{ placement: 'summary' }, { placement: 'summary' }]);
  });

  it('stores no coverage when a secondary rate limit stays', async () => {
    const { github, pull, begin } = await startScene();
    const body = { message: 'You have exceeded a secondary rate limit.' };
    github.fail(/POST/, { status: 403, body, headers: { 'retry-after': '0' }, times: Infinity });
    await expect((await begin()).publish([onLine(3), onLine(4)], {}, { path: ['patch'] })).rejects.toThrow(
      'rate limit',
    );
    expect(github.writes).toHaveLength(3);
    expect(pull.comments).toEqual([]);
  });
});

describe('a write with no clear answer', () => {
  it.each([{ status: 502, landed: true }, { drop: true, landed: true }, { status: 502 }])(
    'ends with each comment once after %o',
    async (fault) => {
      const { github, pull, publish } = await startScene();
      github.fail(REVIEWS, fault);
      github.fail(/POST .*issues/, fault);
      const result = await publish(range(25).map((line) => onLine(line)));
      expect(linesOf(pull)).toEqual(range(25));
      expect(pull.comments).toHaveLength(1);
      expect(result.warnings).toEqual([]);
    },
  );

  it('uses the summary when reviews keep failing', async () => {
    const { github, pull, publish } = await startScene();
    github.fail(REVIEWS, { status: 500, times: Infinity });
    await publish([onLine(3)]);
    expect(github.writes).toHaveLength(3);
    expect(pull.comments[0].body).toContain('Line 3 fails');
  });
});

describe('what happens during a review', () => {
  it('a push: the comments stay on the commit that was read', async () => {
    const { pull, push, begin } = await startScene();
    const [run, reviewed] = [await begin(), pull.headSha];
    push({ 'a.js': `// Moved\n${numberedLines(40)}` });
    await run.publish([onLine(3)]);
    expect(pull.reviewComments).toMatchObject([{ original_commit_id: reviewed, original_line: 3, line: 4 }]);
  });

  it('a force-push that takes the commit away: the findings go to the summary', async () => {
    const { github, pull, push, begin } = await startScene();
    const run = await begin();
    push({ 'a.js': 'other\n' });
    pull.heads.shift();
    const { findings } = await run.publish([onLine(3), onLine(4)]);
    expect(findings).toMatchObject([{ placement: 'summary' }, { placement: 'summary' }]);
    expect(github.writes).toHaveLength(2);
  });

  it('another run on the same commit: both sets of findings, each once', async () => {
    const { pull, begin, statuses } = await startScene();
    const [first, second] = [await begin(), await begin()];
    await first.publish([onLine(1), onLine(2), onLine(8, { placement: 'summary' })]);
    await second.publish([onLine(1), onLine(2, { id: 'ffffffff', title: 'Other words' }), onLine(3)]);
    expect(linesOf(pull)).toEqual([1, 2, 3]);
    expect(pull.comments).toHaveLength(1);
    expect(await statuses()).toHaveLength(4);
  });

  it.each([
    ['the same words', {}],
    ['other words', { id: 'ffffffff', title: 'Other words' }],
  ])('another run that posts at the same instant, in %s: each finding once, and one summary', async (_, wording) => {
    const { github, pull, begin, statuses } = await startScene();
    const [first, second] = [await begin(), await begin()];
    github.gather(REVIEWS);
    github.gather(/POST .*issues/);
    await Promise.all([
      first.publish([onLine(1), onLine(2), onLine(8, { placement: 'summary' })]),
      second.publish([onLine(2, wording), onLine(3), onLine(9, { placement: 'summary' })]),
    ]);
    expect(linesOf(pull)).toEqual([1, 2, 3]);
    expect(pull.comments).toHaveLength(1);
    expect(await statuses()).toEqual(Array(5).fill('open'));
  });

  it('a run on a newer commit: its summary stands', async () => {
    const { github, push, begin, publish } = await startScene();
    const slow = await begin();
    push({ 'b.js': 'new\n' });
    await publish();
    const { warnings } = await slow.publish([onLine(3)]);
    expect(github.writes).toHaveLength(1);
    expect(warnings).toEqual([expect.stringContaining('newer commit')]);
  });

  it('closing: nothing is posted', async () => {
    const { github, pull, begin } = await startScene();
    const run = await begin();
    pull.state = 'closed';
    expect((await run.publish([onLine(3)])).warnings).toEqual([expect.stringContaining('closed')]);
    expect(github.writes).toEqual([]);
  });

  it('a tick in the summary: it is not overwritten', async () => {
    const { pull, begin, publish, statuses } = await startScene();
    await publish([onLine(1, { placement: 'summary' })]);
    const run = await begin();
    pull.edit(pull.comments[0], pull.comments[0].body.replace('- [ ]', '- [x]'));
    await run.publish([], { summary: 'New words.' });
    expect(await statuses()).toEqual(['dismissed']);
  });

  it('a double that will not go away: it gives up', async () => {
    const { github, pull, begin } = await startScene();
    const run = await begin();
    github.route('GET /repos/{owner}/{repo}/issues/{issue_number}/comments', () => ({
      body: pull.comments.map((comment) => ({ ...comment, id: 1 })),
    }));
    await expect(run.publish()).rejects.toThrow('take turns');
    expect(pull.comments).toEqual([]);
  });

  it('two first runs that cross: the next keeps one summary', async () => {
    const { pull, publish } = await startScene();
    await publish();
    const [first] = pull.comments;
    pull.comment(BOT, first.body);
    await publish();
    expect(pull.comments).toEqual([first]);
  });
});

describe('size', () => {
  const coverageOf = (files, edits) =>
    Object.fromEntries(
      range(files).map((file) => [digest(`${file}`, 6), range(edits + 1).map((edit) => digest(`${file} ${edit}`, 8))]),
    );
  const long = (line) => onLine(line, { placement: 'summary', body: `\`\`\`js\n${noise(`${line}`, 3000)}\n\`\`\`` });

  it('keeps the patch digests of 3,000 files', async () => {
    const { begin, publish } = await startScene();
    const coverage = coverageOf(3000, 5);
    await publish(
      range(25).map((line) => onLine(line)),
      {},
      coverage,
    );
    const firsts = (all) => Object.fromEntries(Object.entries(all).map(([key, [first]]) => [key, first]));
    expect(firsts((await begin()).coverage)).toEqual(firsts(coverage));
  });

  it('fits 10,000 files and 300 long findings, with every finding kept and room for a notice', async () => {
    const { pull, access, publish, statuses } = await startScene();
    const files = range(10_000).map((file) => ({
      path: `src/${noise(`${file}`, 80)}`,
      status: 'failed',
      reason: `Cause ${file}`,
    }));
    await publish(range(300).map(long), { files, summary: '<'.repeat(100_000) }, coverageOf(10_000, 1));
    await announceFailure(access(), pull.ref, '<'.repeat(100_000));

    expect(await statuses()).toHaveLength(300);
    const html = render(pull.comments[0].body);
    expect(html.split('<details').length).toBe(html.split('</details>').length);
    expect(html).toMatch(/test\/model.*\n?$/);
  });

  it('fits an inline comment of any length, and never offers part of a suggestion', async () => {
    const { pull, publish } = await startScene();
    await publish([onLine(3, { body: `\`\`\`\n${noise('body', 100_000)}`, suggestion: 'x();\n'.repeat(20_000) })]);
    expect(pull.reviewComments).toHaveLength(1);
    expect(pull.reviewComments[0].body).not.toContain('```suggestion');
  });
});

describe('an internal error that GitHub reports as 422', () => {
  const internal = { status: 422, body: { errors: ['An internal error occurred, please try again.'] } };

  it.each([{ times: 2 }, { landed: true }])('leaves no finding in the summary, and none twice: %o', async (fault) => {
    const { github, pull, publish } = await startScene();
    github.fail(/POST .*reviews/, { ...internal, ...fault });
    await publish([onLine(1)]);
    expect(linesOf(pull)).toEqual([1]);
  });

  it('costs only the finding that always causes it', async () => {
    const { github, pull, publish } = await startScene();
    const when = ({ body }) => body.comments.some(({ line }) => line === 2);
    github.fail(/POST .*reviews/, { ...internal, times: Infinity, when });
    await publish([onLine(1), onLine(2)]);
    expect(linesOf(pull)).toEqual([1]);
  });
});
