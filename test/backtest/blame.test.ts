import { expect, test } from 'vitest';
import { findBlames, findOwnNumber } from '../../src/backtest/blame.ts';

const blamed = (message) => [...new Set(findBlames(message).map(({ hash, number }) => hash ?? `#${number}`))];
const REVERT = 'Revert "Fix a regression from 1111111"\n\nThis reverts commit abc1234.\n';

test.each([
  'Check the length\n\nFixes: abc1234 ("Add the parser")',
  'Check the length\n\nfixes commit ABC1234',
  'Check the length\n\nRegression from abc1234',
  'Check the length\n\nThis is a regression\nsince commit `abc1234`.',
  'Check the length\n\nBroken by https://example.com/a/b/commit/abc1234',
  'Fix a crash that was introduced in abc1234',
  'Check the length\n\nIt was first introduced by abc1234.',
  'Restore the check that was accidentally removed, as introduced by abc1234',
  `${REVERT}\nIt hangs on Windows.`,
  'Revert "Add it"\n\nThis reverts commit abc1234 because it hangs.',
  'Revert "Add it": it hangs on Windows\n\nThis reverts commit abc1234.',
])('%j blames a hash', (message) => {
  expect(blamed(message)).toEqual(['abc1234']);
});

test.each([
  'Check the length (#20)\n\nIntroduced in #12.',
  'Fix a leak caused by PR #12 (#20)',
  'Check the length\n\nThis regressed in https://github.com/a/b/pull/12',
  'Check the length\n\nA regression from !12',
  'Revert "Add it" (#20)\n\nReverts a/b#12\n\nIt hangs on Windows.',
])('%j blames a pull request', (message) => {
  expect(blamed(message)).toEqual(['#12']);
});

test.each([
  'Check the length\n\nFixes #12',
  'Use the helper introduced in abc1234',
  'Fix the spelling. Use the helper introduced in #12',
  'Add regression tests for the paths introduced in #12',
  'Follow-up to abc1234',
  'Check the length\n\n(cherry picked from commit abc1234)',
  REVERT,
  'revert: feat: add the parser\n\nThis reverts commit abc1234.',
  'Revert "Merge it"\n\nThis reverts commit abc1234, reversing\nchanges made to 1111111.',
  `${REVERT}\nSigned-off-by: Test <test@example.com>`,
  'Revert "Revert "Add it""\n\nThis reverts commit abc1234.\n\nIt works after all.',
])('%j blames nothing', (message) => {
  expect(blamed(message)).toEqual([]);
});

test.each([
  ['Add it (#12)', '12'],
  ['Revert "Add it (#11)" (#12)', '12'],
  ['Merge pull request #12 from a/b', '12'],
  ["Merge branch 'b' into 'main'\n\nSee merge request a/b!12", '12'],
  ['Add it\n\nFixes #11\nCloses #12', '12'],
  ['Add it, as #12 asks', undefined],
])('%j merged pull request %s', (message, number) => {
  expect(findOwnNumber(message)).toBe(number);
});
