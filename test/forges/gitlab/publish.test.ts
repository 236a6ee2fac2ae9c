import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ClosedError } from '../../../src/core/forge.ts';
import { withFailureNotice } from '../../../src/report/comments.ts';
import { actionsIn, PIECES } from '../../safety/forge-reader.ts';
import { BOT } from '../../support/gitlab/server.ts';
import { numberedLines } from '../../support/repo.ts';
import { onLine } from '../github/scene.ts';
import { startScene } from './scene.ts';

const linesOf = ({ threads }) => threads.map(({ firstPosition }) => firstPosition.new_line);

describe('positions', () => {
  // Lines 1 and 2 are new, and the old lines 20 and 21 become line 22.
  const OLD = numberedLines(40);
  const NEW = `one\ntwo\n${OLD.replace(/const value20.*\n.*\n/, 'changed\n')}`;

  it('puts each kind of line where GitLab accepts it, in a renamed, a new and a deleted file', async () => {
    const before = { 'was.js': OLD, 'gone.js': 'x\ny\n' };
    const after = { 'was.js': null, 'a.js': NEW, 'gone.js': null, 'new ü.js': 'p\nq\n' };
    const { request, publish } = await startScene({}, before, after);
    const { warnings } = await publish([
      onLine(22),
      onLine(23),
      onLine(21, { side: 'LEFT', startLine: 20 }),
      onLine(24, { startLine: 21 }),
      onLine(2, { path: 'new ü.js', startLine: 1 }),
      onLine(1, { path: 'gone.js', side: 'LEFT', line: 2 }),
    ]);
    expect(warnings).toEqual([]);
    const positions = request.threads.map(({ firstPosition: { old_path, old_line, new_line, line_range } }) => [
      old_path,
      old_line,
      new_line,
      line_range?.start.line_code.slice(40),
    ]);
    expect(positions).toEqual([
      ['was.js', 21, undefined, '_20_22'],
      ['was.js', undefined, 22, undefined],
      ['was.js', 22, 23, undefined],
      ['was.js', 23, 24, '_19_21'],
      ['gone.js', 2, undefined, '_1_0'],
      ['new ü.js', undefined, 2, '_0_1'],
    ]);
  });

  it('is checked by a fake that refuses the usual mistakes', async () => {
    const { request } = await startScene({}, { 'a.js': OLD }, { 'a.js': NEW });
    const base = { position_type: 'text', ...request.versions[0], old_path: 'a.js', new_path: 'a.js' };
    const post = (fields) => () => request.comment(BOT, 'x', { type: 'DiffNote', position: { ...base, ...fields } });
    expect(post({ old_line: 22, new_line: 23 })).not.toThrow();
    for (const wrong of [
      { new_line: 23 },
      { old_line: 22, new_line: 22 },
      { new_line: 22, old_path: undefined },
      { new_line: 22, head_sha: base.base_sha },
      { new_line: 2, line_range: { start: { new_line: 1, type: 'new' }, end: { new_line: 2, type: 'new' } } },
    ]) {
      expect(post(wrong)).toThrow(/^400/);
    }
  });

  it('comments on the version that it read when the head moves', async () => {
    const { request, begin, push } = await startScene();
    const run = await begin();
    push({ 'a.js': `pushed\n${numberedLines(40)}` });
    await run.publish([onLine(3)]);
    expect(request.threads[0].firstPosition).toMatchObject({ ...request.versions[0], new_line: 3 });
  });

  it("writes suggestions in GitLab's syntax", async () => {
    const { request, publish } = await startScene();
    await publish([onLine(3, { suggestion: 'one' }), onLine(9, { startLine: 7, suggestion: '' })]);
    expect(request.threads.map(({ notes }) => /```.*/s.exec(notes[0].body)[0])).toEqual([
      '```suggestion:-0+0\none\n```',
      '```suggestion:-2+0\n```',
    ]);
  });
});

describe('faults', () => {
  it('moves a refused finding to the summary, and posts the others', async () => {
    const { gitlab, request, publish } = await startScene();
    gitlab.fail(/POST .*discussions/, { status: 400 });
    const { findings, warnings } = await publish([onLine(3), onLine(5), onLine(99)]);
    expect(findings.map(({ placement }) => placement)).toEqual(['summary', 'inline', 'summary']);
    expect(warnings).toEqual([expect.stringMatching(/^2 findings went to the summary/)]);
    expect(request.comments[0].body).toMatch(/Fault 3\]\(.*\/-\/blob\/\w{40}\/a\.js#L3-3\).*Line 3 fails/s);
  });

  it.each([
    ['an answer that is lost', { status: 502, after: true }],
    ['a write that is lost', { status: 502 }],
    ['a rate limit', { status: 429, headers: { 'retry-after': 0 } }],
  ])('posts everything once through %s', async (_, fault) => {
    const { gitlab, request, publish } = await startScene();
    gitlab.fail(/POST .*discussions/, fault);
    gitlab.fail(/POST .*notes/, fault);
    expect((await publish([onLine(3), onLine(5)])).warnings).toEqual([]);
    expect([linesOf(request), request.comments.length]).toEqual([[3, 5], 1]);
  });

  it('ends with each comment once when two runs post at the same time', async () => {
    const { request, begin, statuses } = await startScene();
    const runs = await Promise.all([begin(), begin()]);
    await Promise.all(runs.map((run) => run.publish([onLine(3), onLine(5)])));
    expect([linesOf(request).sort(), request.comments.length]).toEqual([[3, 5], 1]);
    expect(await statuses()).toEqual(['open', 'open']);
  });

  it('posts nothing on a merge request that is closed, before or during the review', async () => {
    const { gitlab, request, begin } = await startScene();
    const run = await begin();
    request.state = 'merged';
    expect((await run.publish([onLine(3)])).warnings).toEqual([expect.stringMatching(/merge request was closed/)]);
    await expect(begin()).rejects.toThrow(ClosedError);
    expect(gitlab.writes).toEqual([]);
  });
});

it('reads every page when only the Link header says that there are more', async () => {
  const { publish, statuses } = await startScene({ server: { pageSize: 1, pageHeader: 'link' } });
  await publish([onLine(3), onLine(5)]);
  expect(await statuses()).toEqual(['open', 'open']);
});

describe('what people do', () => {
  it('counts a dismissal by the author or a developer, and no other, over several pages', async () => {
    const { request, publish, statuses } = await startScene({ server: { pageSize: 2 } });
    await publish([1, 2, 3, 4, 5, 6, 7].map((line) => onLine(line)));
    const [first, second, third, fourth, fifth, sixth] = request.threads;
    request.reply(first, 'maintainer', 'False positive.');
    request.react(second, 'author', 'thumbsdown');
    request.remove(third.notes[0]);
    request.reply(fourth, 'reporter', 'False positive.');
    request.react(fifth, 'stranger', 'thumbsdown');
    request.react(sixth, 'maintainer', 'thumbsup');
    expect(await statuses()).toEqual(['dismissed', 'dismissed', 'open', 'open', 'open', 'open', 'dismissed']);
  });

  it("reads people's replies, but not GitLab's notes or a bot's, and follows a line that moved", async () => {
    const { request, publish, push, begin } = await startScene();
    await publish([onLine(3), onLine(5)]);
    request.reply(request.threads[0], 'author', 'Why?');
    request.reply(request.threads[0], 'group_1_bot_ab12', 'Noted.');
    push({ 'a.js': `top\n${numberedLines(40).replace('value3 ', 'other ')}` });
    expect((await begin()).findings).toMatchObject([
      { line: 3, replies: [{ author: 'author', body: 'Why?' }] },
      { line: 6, replies: [] },
    ]);
  });

  it("takes no state from someone else's copy of its markers", async () => {
    const { gitlab, publish, statuses } = await startScene();
    await publish([onLine(3)]);
    expect(await statuses({ GITLAB_TOKEN: gitlab.addToken({ username: 'maintainer' }) })).toEqual([]);
  });

  it('marks a fixed finding if the token may not resolve its thread', async () => {
    const { gitlab, request, publish } = await startScene();
    gitlab.members[BOT] = 20;
    await publish([onLine(3)]);
    await publish([onLine(3, { status: 'fixed' })]);
    expect(request.threads[0].notes).toMatchObject([
      { resolved: false, body: expect.stringMatching(/Fixed in `\w{7}`/) },
    ]);
  });
});

describe('a project that resolves a thread when its line changes', () => {
  async function startPushed(before = (_scene) => {}) {
    const scene = await startScene({ server: { resolvesOutdated: true } });
    await scene.publish([onLine(3), onLine(5)]);
    before(scene);
    scene.push({ 'a.js': numberedLines(40).replace(/value([35]) /g, 'other$1 ') });
    return { ...scene, resolved: () => scene.request.threads.map(({ notes }) => notes[0].resolved) };
  }

  it('keeps the finding open and reopens its thread, unless it is fixed', async () => {
    const { request, publish, statuses, resolved } = await startPushed();
    expect([resolved(), await statuses()]).toEqual([
      [true, true],
      ['open', 'open'],
    ]);
    await publish([onLine(3, { status: 'fixed' })]);
    expect(resolved()).toEqual([true, false]);
    request.resolve(request.threads[1], 'author');
    expect(await statuses()).toEqual(['fixed', 'dismissed']);
  });

  it('keeps a dismissal from before the push', async () => {
    const { statuses } = await startPushed(({ gitlab, request }) => {
      request.resolve(request.threads[0], 'author');
      gitlab.clock += 60_000;
      request.resolve(request.threads[1], 'maintainer');
    });
    expect(await statuses()).toEqual(['dismissed', 'dismissed']);
  });

  it('warns if the token may not reopen the thread', async () => {
    const { gitlab, publish, statuses } = await startPushed();
    gitlab.members[BOT] = 20;
    expect((await publish()).warnings).toEqual([expect.stringContaining('could not be reopened')]);
    expect(await statuses()).toEqual(['open', 'open']);
  });
});

it('posts nothing that starts a quick action, or mentions or references anything', async () => {
  const paths = ['a.js', '@ann/#1 !2.js', 'x\n/merge\n.js', '`/close` ~bug %1.js'];
  const { gitlab, request, publish } = await startScene(
    {},
    undefined,
    Object.fromEntries(paths.map((path) => [path, `${path.length}\n`])),
  );
  // A Reporter cannot resolve, so a fixed finding's comment is written again.
  gitlab.members[BOT] = 20;
  const text = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 12 }).map((pieces) => pieces.join(''));
  const path = fc.constantFrom(...paths);
  const fields = fc.record({ title: text, body: text, suggestion: text, path });
  const run = fc.record({
    summary: text,
    model: text,
    fallbackModel: text,
    warnings: fc.array(text, { maxLength: 2 }),
  });
  const file = fc.record({ path: text, reason: text, status: fc.constant('failed'), unreviewed: fc.constant(true) });

  const postsNoAction = async (findings, report, unreviewed, reason) => {
    request.discussions = [];
    const [inline, ...others] = findings.map((finding, index) => onLine(1, { ...finding, id: `0000000${index}` }));
    const listed = others.map((finding) => ({ ...finding, placement: 'summary' }));
    const bodies = () => request.discussions.map(({ notes }) => notes[0].body);
    await publish([inline, ...listed], { ...report, files: [unreviewed] });
    const first = bodies();
    expect(first).toHaveLength(2);
    await publish([{ ...inline, status: 'fixed' }], { outcome: 'failed', summary: reason });
    for (const body of [...first, ...bodies(), withFailureNotice('', reason)])
      expect(actionsIn(body), body).toEqual([]);
  };
  const findings = fc.array(fields, { minLength: 1, maxLength: 8 });
  await fc.assert(fc.asyncProperty(findings, run, file, text, postsNoAction), { seed: 16, numRuns: 25 });
  expect(request.quickActions).toEqual([]);

  request.comment('author', 'See #1\n/merge');
  expect([request.quickActions, actionsIn('See #1\n/merge').length]).toEqual([['/merge'], 2]);
});
