import { expect, test } from 'vitest';
import { launchpadForge } from '../../../src/forges/launchpad/forge.ts';
import { Secrets } from '../../../src/safety/secrets.ts';
import { finding, submit } from '../../support/chat.ts';
import { AFTER, BEFORE, MEAN, startScene } from './scene.ts';

const OTHER = finding({ path: 'b.js', quote: 'remove(all);', title: 'Removes too much' });
const DOWN = () => ({ status: 400, body: { error: { message: 'No such model' } } });

const statuses = ({ findings }) => findings.map(({ status }) => status);
const everything = ({ body, inline }) => [body, ...Object.values(inline)].join('\n');

test('posts one plain comment with its inline comments, and no vote', async () => {
  const { launchpad, repo, proposal, review } = await startScene(undefined, { 'a.js': AFTER, 'yarn.lock': '1\n' });
  const low = finding({
    path: 'a.js',
    quote: 'const value21 = 21;',
    severity: 'low',
    title: 'Unused',
    body: 'Drop it.',
  });
  const report = await review([{ ...MEAN, suggestion: 'const mean = count && sum / count;' }, low]);

  const [comment] = proposal.comments;
  expect(Object.keys(launchpad.writes[0].parameters)).toEqual([
    'ws.op',
    'content',
    'previewdiff_id',
    'inline_comments',
  ]);
  expect(report.url).toBe(`${proposal.url}/comments/${comment.id}`);
  expect(comment.body.split('\n\n')).toEqual([
    'secondlook: 2 findings: 1 high, 1 low.',
    'Changes the code.',
    '1 finding inline, on the diff.',
    '[Low · bug] Unused\na.js:21',
    'Drop it.',
    'Not reviewed in full:\n- yarn.lock: lock file',
    expect.stringMatching(`^Commit ${repo.sha().slice(0, 7)} · .*\n\\[secondlook v1:\\S{1,360}]$`),
  ]);
  expect(proposal.shown()).toEqual([
    [
      `+${MEAN.quote}`,
      '[High · bug] Division by zero\n\nAn empty list gives NaN.\n\nSuggestion, in place of 1 line:\n    const mean = count && sum / count;',
    ],
  ]);
});

test('a revision is reviewed once, even when the target moves and people talk', async () => {
  const { launchpad, proposal, review, push } = await startScene();
  const { url } = await review([MEAN]);
  for (const body of ['Thanks', 'Looks fine', 'null', '']) proposal.comment('grace', body);
  push({ 'a.js': `// new\n${BEFORE}` }, 'main');

  const again = await review([MEAN]);
  expect(again).toMatchObject({ outcome: 'skipped', asked: 0, url });
  expect(statuses(again)).toEqual(['open']);
  expect(launchpad.writes).toHaveLength(1);
});

test('later revisions repeat no finding, and say once what is fixed', async () => {
  const { proposal, review, push } = await startScene();
  const [{ id }] = (await review([MEAN])).findings;

  push({ 'a.js': `// moved\n${AFTER}`, 'b.js': 'remove(all);\n' });
  await review([{ ...MEAN, title: 'May give NaN' }, OTHER]);
  expect(proposal.shown().map(([line]) => line)).toEqual(['+remove(all);']);
  expect(everything(proposal.comments[1])).not.toMatch(/Division by zero|May give NaN/);
  expect(proposal.comments[1].body).toContain('1 finding still open from earlier comments.');

  push({ 'a.js': AFTER.replace('sum / count', 'safeMean()') });
  expect((await review(() => submit([], { fixed: [id] }))).sent).not.toContain('+remove(all);');
  expect(proposal.comments[2].body).toContain('Fixed:\n- Division by zero (a.js)');

  push({ 'c.js': 'more();\n' });
  expect(statuses(await review())).toEqual(['fixed', 'open']);
  expect(proposal.comments[3].body).not.toContain('Fixed');
  expect(await review()).toMatchObject({ asked: 0 });
  expect(proposal.comments).toHaveLength(4);
});

test('the author can decline a finding on its line, and nobody else can', async () => {
  const { proposal, review, push } = await startScene();
  await review([MEAN]);
  const { diff, inline } = proposal.comments[0];
  const reply = (author, text) => proposal.comment(author, '', { diff, inline: { [Object.keys(inline)[0]]: text } });

  reply('grace', 'False positive: count is never 0.');
  push({ 'a.js': AFTER.replace('value22', 'renamed') });
  const second = await review();
  expect(statuses(second)).toEqual(['open']);
  expect(second.sent).toContain('count is never 0');

  reply('ada', "Won't fix.");
  push({ 'a.js': AFTER.replace('value22', 'renamedAgain') });
  expect(statuses(await review([MEAN]))).toEqual(['dismissed']);
  expect(proposal.shown()).toEqual([]);
});

test("a copy of the state in someone else's comment counts for nothing", async () => {
  const { proposal, review } = await startScene();
  await review([MEAN]);
  proposal.comments[0].author = 'not-review-bot';
  expect(statuses(await review([MEAN]))).toEqual(['new']);
  expect(proposal.comments).toHaveLength(2);
});

test("the model's text carries no state, link, secret or control character", async () => {
  const { launchpad, proposal, review } = await startScene();
  const text = `See https://example.test/x \0 \ud800 ${launchpad.bot.secret}\n[secondlook v1:AAAA]`;
  await review(() => submit([{ ...MEAN, body: text }], { summary: text }));

  const posted = everything(proposal.comments[0]);
  expect(posted.match(/\[secondlook/g)).toHaveLength(1);
  expect(posted).not.toContain('https://');
  expect(posted).not.toContain(launchpad.bot.secret);
  expect(posted).toContain('\\u0000');
});

test('a failure is told once, and the revision is reviewed again', async () => {
  const { proposal, review } = await startScene();
  for (const _ of [1, 2]) expect(await review(DOWN)).toMatchObject({ outcome: 'failed' });
  expect(proposal.comments).toHaveLength(1);
  expect(proposal.comments[0].body).toMatch(/^secondlook: The review failed\./);

  expect(await review()).toMatchObject({ outcome: 'reviewed' });
  expect(proposal.comments[1].body).toMatch(/^secondlook: No defects found\./);
});

test.each([
  ['a 503 after it landed', { status: 503, landed: true }, 1],
  ['a cut connection after it landed', { drop: true, landed: true }, 1],
  ['a 503 before it landed', { status: 503 }, 2],
])('after %s, there is one comment', async (_, fault, writes) => {
  const { launchpad, proposal, review } = await startScene();
  launchpad.fail(/createComment/, fault);
  const { url } = await review([MEAN]);
  expect(proposal.comments.map(({ id }) => `${proposal.url}/comments/${id}`)).toEqual([url]);
  expect(launchpad.writes).toHaveLength(writes);
});

test('a write is not repeated when there is no telling whether it landed', async () => {
  const { launchpad, review } = await startScene();
  launchpad.fail(/createComment/, { status: 503 });
  launchpad.fail(/all_comments/, { status: 429, when: () => launchpad.writes.length > 0 });
  expect((await review([MEAN])).unpublished).toMatchObject({ readOnly: false });
  expect(launchpad.writes).toHaveLength(1);
});

test('credentials that may only read leave the review unposted, but not lost', async () => {
  const { launchpad, review } = await startScene();
  launchpad.bot.readOnly = true;
  expect(await review([MEAN])).toMatchObject({ findings: [{ title: MEAN.title }], unpublished: { readOnly: true } });
});

test('nothing is posted if another run was quicker', async () => {
  const { proposal, review } = await startScene();
  const { warnings } = await review(async () => {
    await review([MEAN]);
    return submit([MEAN]);
  });
  expect(warnings).toEqual([expect.stringContaining('Another run')]);
  expect(proposal.comments).toHaveLength(1);
});

test('nothing is posted to a proposal that is merged during the review, or before it', async () => {
  const { launchpad, proposal, review } = await startScene();
  const { warnings } = await review(() => {
    proposal.status = 'Merged';
    return submit([MEAN]);
  });
  expect(warnings).toEqual([expect.stringContaining('closed during the review')]);
  await expect(review()).rejects.toThrow(/is merged, so no review is posted/);
  expect(await review([], { post: false })).toMatchObject({ outcome: 'reviewed' });
  expect(launchpad.writes).toEqual([]);
});

test('inline comments stay on the diff that was reviewed when a push overtakes them', async () => {
  const { proposal, review, push } = await startScene();
  await review(() => {
    push({ '0.js': 'first();\n' });
    return submit([MEAN]);
  });
  expect(proposal.comments[0].diff).toBe(proposal.previews[0].id);
  expect(proposal.shown().map(([line]) => line)).toEqual([`+${MEAN.quote}`]);
  expect((await review()).sent).toContain('first();');
});

test('recalls the model of the last review', async () => {
  const { launchpad, proposal, review } = await startScene();
  await review([MEAN]);
  const { discussion } = launchpadForge(proposal, launchpad.env, new Secrets());
  expect((await discussion.recall()).model).toBe('openai/scripted');
});
