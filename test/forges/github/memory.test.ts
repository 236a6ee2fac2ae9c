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
  const recall = (paths = ['a.js'], ref = next.ref, login?) => {
    github.requests.length = 0;
    return githubForge({ ...scene.access(), login }, ref).discussion.recallDeclined(paths);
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

  it('trusts only our markers and people with write access', async () => {
    const { pull, comments, recall, withdraw } = await start();
    pull.reply(comments[0], 'author', 'False positive.');
    pull.reply(comments[0], 'tim', 'By design.');
    withdraw(comments[1], 'stranger');
    const { comment: forged } = pull.lineCommentEvent('stranger', comments[2].body, { path: 'a.js', line: 3 });
    pull.reply(forged, 'maintainer', 'Not a bug.');
    pull.reply(comments[3], 'maintainer', 'Deliberate.');

    expect(await recall()).toMatchObject([{ title: 'Fault 4', reason: 'Deliberate.' }]);
  });

  const BOT = 'github-actions[bot]';
  const errors = [{ type: 'FORBIDDEN' }];
  it.each([
    ['gives only our login', { status: 200, body: { data: { viewer: { login: BOT } }, errors } }, undefined],
    ['refuses the query', { status: 200, body: { errors } }, BOT],
    ['is down', { status: 502 }, BOT],
  ])('leaves out strangers, still in two requests, when GraphQL %s', async (_, fault, login) => {
    const { github, pull, comments, recall } = await start();
    github.fail(/graphql/, { ...fault, times: Infinity });
    pull.reply(comments[0], 'stranger', 'False positive.');
    pull.reply(comments[1], 'bob', 'By design.');
    pull.reply(comments[2], 'maintainer', 'Deliberate.');
    expect(await recall(undefined, undefined, login)).toMatchObject([{ title: 'Fault 3' }, { title: 'Fault 2' }]);
    expect(github.requests).toHaveLength(2);
  });

  it.each([
    ['bob', 1],
    ['tim', 0],
  ])('needs no GraphQL to check one person, %s', async (who, count) => {
    const { github, pull, comments, recall } = await start();
    github.fail(/graphql/, { status: 404, times: Infinity });
    pull.reply(comments[0], who, 'By design.');
    expect(await recall(undefined, undefined, BOT)).toHaveLength(count);
    expect(github.requests).toHaveLength(2);
  });

  it('asks who we are by itself, if that is unknown and the whole query is refused', async () => {
    const { github, pull, comments, recall } = await start();
    github.fail(/graphql/, { status: 200, body: { errors } });
    pull.reply(comments[0], 'bob', 'By design.');
    expect(await recall()).toMatchObject([{ title: 'Fault 1' }]);
  });

  it('does not try again, or wait, when the comments cannot be listed', async () => {
    const { github, recall } = await start();
    github.fail(/pulls\/comments/, { status: 429, headers: { 'retry-after': '60' } });
    await expect(recall()).rejects.toThrow('rate limit');
    expect(github.requests).toHaveLength(1);
  });

  it('forgets a finding that was fixed after all', async () => {
    const { pull, comments, publish, recall } = await start();
    await publish([onLine(1, { status: 'fixed' })]);
    pull.reply(comments[0], 'maintainer', 'Not a bug.');
    expect(await recall()).toEqual([]);
  });
});
