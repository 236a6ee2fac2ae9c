import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readState } from '../../../src/forges/launchpad/state.ts';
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

test.each([
  ['quoted in a reply', `${FROZEN.body}\nI disagree.`],
  ['damaged', FROZEN.body.replace(/v1:.{8}/, 'v1:AAAA')],
  ['from a later version', FROZEN.body.replace('v1:', 'v2:')],
])('a state line that is %s is only text', (_, body) => expect(readState(body)).toBeUndefined());
