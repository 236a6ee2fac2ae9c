import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readState, stateLine } from '../../../src/forges/launchpad/state.ts';
import { review as reviewWithLibrary } from '../../../src/index.ts';
import { startChat } from '../../support/chat.ts';
import { AFTER, MEAN, startScene } from './scene.ts';

/** Comments like this are on people's proposals. Never write the file anew: keep the code able to read it. */
const FROZEN = JSON.parse(readFileSync('test/forges/launchpad/version-1.json', 'utf8'));

test("reads version 1's state line", () => {
  expect(readState(FROZEN.body)).toMatchObject({
    revision: expect.stringMatching(/^ae97ca0/),
    diff: 104,
    found: [
      { row: 10, finding: { path: 'a.js', line: 20, severity: 'high', title: 'Division by zero' } },
      { row: 0, finding: { path: 'a.js', line: 21, severity: 'low', placement: 'summary' } },
    ],
    fixed: [],
  });
});

test('what version 1 reviewed is not reviewed again, and what it found is not repeated', async () => {
  const { proposal, push, review } = await startScene();
  proposal.comment('review-bot', FROZEN.body, { inline: FROZEN.inline });
  expect(await review()).toMatchObject({ asked: 0 });

  push({ 'a.js': AFTER.replace('value22', 'renamed') });
  const { findings } = await review([{ ...MEAN, title: 'May give NaN' }]);
  expect(findings.map(({ title, status }) => `${title}: ${status}`)).toEqual([
    'Division by zero: open',
    'Unused: open',
  ]);
});

test('an upgrade posts nothing on a commit that version 1 reviewed', async () => {
  const { proposal, repo, review } = await startScene();
  proposal.comment('review-bot', stateLine({ ...readState(FROZEN.body), revision: repo.sha() }));
  expect(await review()).toMatchObject({ asked: 0 });
  expect(proposal.comments).toHaveLength(1);
});

test("a re-run with nothing to review posts nothing below another model's failure", async () => {
  const { proposal, launchpad, review } = await startScene();
  await review();
  const chat = await startChat([{ status: 400, body: { error: { message: 'No quota' } } }]);
  const env = { ...launchpad.env, ...chat.env, SECONDLOOK_MODEL: 'openai/strong' };
  await reviewWithLibrary({ target: proposal.url, post: true, env });
  expect(await review()).toMatchObject({ asked: 0 });
  expect(proposal.comments).toHaveLength(2);
});

test.each([
  ['quoted in a reply', `${FROZEN.body}\nI disagree.`],
  ['damaged', FROZEN.body.replace(/v1:.{8}/, 'v1:AAAA')],
  ['from a later version', FROZEN.body.replace('v1:', 'v2:')],
])('a state line that is %s is only text', (_, body) => expect(readState(body)).toBeUndefined());
