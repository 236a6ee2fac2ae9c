import { describe, expect, it } from 'vitest';
import { accessTo } from '../../../src/forges/gitlab/access.ts';
import { GitLab } from '../../../src/forges/gitlab/client.ts';
import { mergeRequestComments } from '../../../src/forges/gitlab/comments.ts';
import { readWithDiff } from '../../../src/forges/gitlab/merge-request.ts';
import { answerMarker, readSummary, withMarker } from '../../../src/forges/shared/markers.ts';
import { mergeCoverage } from '../../../src/forges/shared/races.ts';
import { refreshSummary } from '../../../src/forges/shared/summary.ts';
import { BOT } from '../../support/gitlab/server.ts';
import { onLine } from '../github/scene.ts';
import { startScene } from '../gitlab/scene.ts';

// The logic is the same for every forge with threads. The fake GitLab is the quicker one to run it on.

const answer = (fields = {}) => withMarker(answerMarker({ to: '1', ...fields }), 'Not a bug.');
const WITHDRAWAL = answer({ withdrawn: true });

async function refresh({ gitlab }) {
  const client = new GitLab(accessTo({ server: gitlab.url, project: gitlab.project }, true, gitlab.env));
  await refreshSummary(mergeRequestComments(client, await readWithDiff(client, 1), async () => []));
}

describe('a withdrawal', () => {
  it('counts only in a reply of our own account, and our answers are not replies', async () => {
    const { gitlab, request, begin } = await startScene();
    const env = { GITLAB_TOKEN: gitlab.addToken({ username: 'maintainer' }) };
    await (await begin(env)).publish([onLine(1), onLine(2), onLine(3), onLine(4)]);
    const [withdrawn, answered, copied, resolved] = request.threads;
    request.reply(withdrawn, 'maintainer', 'The list is never empty.');
    request.reply(withdrawn, 'maintainer', WITHDRAWAL);
    request.reply(answered, 'maintainer', answer());
    request.reply(copied, 'author', WITHDRAWAL);
    request.resolve(resolved, 'author');
    request.reply(resolved, 'maintainer', WITHDRAWAL);

    const { findings } = await begin(env);
    expect(findings.map(({ status, withdrawn, replies }) => [status, withdrawn, replies.length])).toEqual([
      ['dismissed', true, 1],
      ['open', undefined, 0],
      ['open', undefined, 1],
      ['dismissed', true, 0],
    ]);
  });

  it('is taken in by a review that is under way, and outlasts its thread', async () => {
    const { request, begin, publish } = await startScene();
    await publish([onLine(1), onLine(2)]);
    const run = await begin();
    request.reply(request.threads[0], BOT, WITHDRAWAL);
    await run.publish();
    expect(request.comments[0].body).toMatch(/1 finding: 1 high.*1 withdrawn.*Fault 1/s);
    expect(request.comments[0].body).not.toContain('dismissed');
    request.discussions.splice(0, 1);
    expect((await begin()).findings).toMatchObject([{ status: 'open' }, { status: 'dismissed', withdrawn: true }]);
  });

  it('shows in the summary at once, which keeps all else', async () => {
    const scene = await startScene();
    const { request, publish, begin } = scene;
    const files = [{ path: 'late.js', status: 'failed', reason: 'It timed out.', unreviewed: true }];
    const findings = [onLine(1), onLine(2, { placement: 'summary' }), onLine(3, { placement: 'summary' })];
    await publish(findings, { outcome: 'partial', files }, { key: ['whole'] });
    const [summary] = request.comments;
    summary.body = summary.body.replace('- [ ]', '- [x]');
    request.reply(request.threads[0], BOT, WITHDRAWAL);
    await refresh(scene);

    expect(summary.body).toMatch(
      /not reviewed\. 1 finding: 1 high\.\n\nAdds constants.*Fault 3.*1 dismissed.*Fault 2.*1 withdrawn.*Fault 1.*late\.js/s,
    );
    const { coverage, findings: recalled } = await begin();
    expect([coverage, recalled.map(({ status }) => status)]).toEqual([
      { key: ['whole'] },
      ['dismissed', 'dismissed', 'open'],
    ]);
  });

  it('shows in the summary while a push is not yet reviewed, which stays so', async () => {
    const scene = await startScene();
    const { request, publish, push } = scene;
    await publish([onLine(1)]);
    request.reply(request.threads[0], BOT, WITHDRAWAL);
    const { revision } = readSummary(request.comments[0].body);
    push({ 'b.js': 'b\n' });
    await refresh(scene);
    expect(request.comments[0].body).toContain('1 withdrawn');
    expect(readSummary(request.comments[0].body).revision).toBe(revision);
  });
});

describe('the stored state', () => {
  it('keeps what another run covered meanwhile', async () => {
    const { begin } = await startScene();
    const [first, second] = await Promise.all([begin(), begin()]);
    await first.publish([], { model: 'one' }, { a: ['1'] });
    await second.publish([], { model: 'two' }, { b: ['2'] });
    expect(await begin()).toMatchObject({ coverage: { a: ['1'], b: ['2'] }, model: 'two' });
  });

  it('merges coverage key by key', () => {
    const before = { same: ['0'], ours: ['0'], theirs: ['0'], both: ['0'], weDrop: ['0'], theyDrop: ['0'] };
    const ours = { same: ['0'], ours: ['1'], theirs: ['0'], both: ['1'], theyDrop: ['0'] };
    const theirs = { same: ['0'], ours: ['0'], theirs: ['2'], both: ['2'], weDrop: ['0'] };
    expect(mergeCoverage(ours, before, theirs)).toEqual({ same: ['0'], ours: ['1'], theirs: ['2'], both: ['1'] });
  });

  it('adds up the usage of all runs, and names the models of the last review', async () => {
    const { request, publish } = await startScene();
    await publish();
    await publish([], { fallbackModel: 'spare/model' });
    const usage = { requests: 0, inputTokens: 0, cachedTokens: 0, outputTokens: 0 };
    await publish([], { outcome: 'skipped', usage });
    const { body } = request.comments[0];
    expect(readSummary(body).total).toEqual({ ...usage, requests: 2, inputTokens: 2400, outputTokens: 160 });
    expect(body).toContain('test/model, then spare/model');
  });
});
