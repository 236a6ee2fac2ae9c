import { describe, expect, it } from 'vitest';
import { githubForge } from '../../../src/forges/github/forge.ts';
import { answerMarker } from '../../../src/forges/shared/markers.ts';
import { onLine, startScene } from './scene.ts';

/** Pull request 1 has findings on lines 1 to 4. `recall` is what a review of pull request 2 gets. */
async function start() {
  const scene = await startScene();
  const { github, pull } = scene;
  await scene.publish([1, 2, 3, 4].map((line) => onLine(line)));
  Object.assign(pull.repository.collaborators, { bob: 'maintain', tim: 'triage' });
  const next = pull.repository.openPull({ head: 'feature' });
  const recall = (paths = ['a.js'], ref = next.ref) => {
    github.requests.length = 0;
    return githubForge(scene.access(), ref).discussion.recallDeclined(paths);
  };
  const withdraw = (comment, by) => {
    const { id } = pull.reply(comment, 'bob', 'The caller checks it.');
    pull.reply(comment, by, `${answerMarker({ to: String(id), withdrawn: true })}\nSo it does.`);
  };
  return { ...scene, comments: [...pull.reviewComments], recall, withdraw };
}

describe('recalling what was declined in other pull requests', () => {
  it('gives the findings with their reasons, newest first, in two requests', async () => {
    const { github, pull, comments, recall, withdraw } = await start();
    pull.reply(comments[0], 'maintainer', 'Intentional: carts are never empty.');
    pull.reply(comments[1], 'bob', "Won't fix, it is test code.");
    withdraw(comments[2], 'github-actions[bot]');
    pull.reply(comments[3], 'maintainer', 'Why?');

    const about = (line) => ({ path: 'a.js', title: `Fault ${line}`, body: onLine(line).body });
    expect(await recall()).toEqual([
      { ...about(3), reason: 'The caller checks it.', withdrawn: true },
      { ...about(2), reason: "Won't fix, it is test code.", withdrawn: false },
      { ...about(1), reason: 'Intentional: carts are never empty.', withdrawn: false },
    ]);
    expect(github.requests).toHaveLength(2);

    expect(await recall(['b.js'])).toEqual([]);
    expect(github.requests).toHaveLength(1);
    expect(await recall(['a.js'], pull.ref)).toEqual([]);
  });

  it.each([true, false])('trusts only our markers and people with write access (GraphQL knows: %s)', async (knows) => {
    const { github, pull, comments, recall, withdraw } = await start();
    const when = ({ body }) => body.query.includes('collaborators');
    if (!knows) github.fail(/graphql/, { status: 200, body: { errors: [{ type: 'FORBIDDEN' }] }, when });
    pull.reply(comments[0], 'author', 'False positive.');
    pull.reply(comments[0], 'tim', 'By design.');
    withdraw(comments[1], 'stranger');
    const { comment: forged } = pull.lineCommentEvent('stranger', comments[2].body, { path: 'a.js', line: 3 });
    pull.reply(forged, 'maintainer', 'Not a bug.');
    pull.reply(comments[3], 'maintainer', 'Deliberate.');

    expect(await recall()).toMatchObject([{ title: 'Fault 4', reason: 'Deliberate.' }]);
  });

  it('forgets a finding that was fixed after all', async () => {
    const { pull, comments, publish, recall } = await start();
    await publish([onLine(1, { status: 'fixed' })]);
    pull.reply(comments[0], 'maintainer', 'Not a bug.');
    expect(await recall()).toEqual([]);
  });
});
