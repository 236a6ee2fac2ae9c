import { expect, test } from 'vitest';
import { findBlames } from '../../src/backtest/blame.ts';
import { findOwnRequest } from '../../src/backtest/references.ts';

const blamed = (message) => [...new Set(findBlames(message).map(({ hash, request }) => hash ?? request))];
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
  `${REVERT}\nIt leaks.`,
  'Revert the new cache: prices go stale\n\nThis reverts commit abc1234.',
  'Revert the cache, it leaks\n\nThis reverts commit abc1234.',
  'revert: the cache, because it leaks\n\nThis reverts commit abc1234.',
  'Bring back the manual\n\nThis partly reverts abc1234',
  'Check the length\n\nCommit abc1234 broke the build.',
  'Check the length\n\nFixes: abc1234 ("Fix a regression from 1111111")',
  'Check the length\n\nRegressed-by: abc1234',
  'Fix the total\n\nThe rounding was introduced in abc1234.',
  'Round later\n\nThe wrong total was introduced in abc1234.',
  'Address a panic introduced in abc1234',
])('%j blames a hash', (message) => {
  expect(blamed(message)).toEqual(['abc1234']);
});

test.each([
  'Check the length (#20)\n\nIntroduced in #12.',
  'Fix a leak caused by PR #12 (#20)',
  'Check the length\n\nThis regressed in https://github.com/a/b/pull/12',
  'Check the length\n\nPR #12 introduced a subtle regression.',
  'Revert it\n\nThis reverts #12, which hangs.',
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
  `${REVERT}\n/cc @maintainer`,
  `${REVERT}\nThe workaround is no longer needed.`,
  'revert: feat: add the parser\n\nThis reverts commit abc1234.',
  'Revert "Merge it"\n\nThis reverts commit abc1234, reversing\nchanges made to 1111111.',
  `${REVERT}\nSigned-off-by: Test <test@example.com>`,
  'Revert "Revert "Add it""\n\nThis reverts commit abc1234.\n\nIt works after all.',
  'Check the length\n\nThis is not a regression from abc1234.',
  "Check the length\n\nThe bug wasn't introduced in #12.",
  'Add error handling to the parser introduced in #12',
  'Fix the docs of the option introduced in #12',
  'Test for regression #12',
  'Document the total\n\nThe rounding was introduced in #12.',
  'Fix the docs\n\nThe option was introduced in #12.',
  'Check the length\n\nThis was fixed in abc1234.',
  'Split it again\n\nCommit abc1234 broke up the parser.',
  'fix: revert, "fix: add the parser (#11)"\n\nThis reverts commit abc1234.',
  'auth: Revert "Add the parser (#11)" (#12)\n\nThis reverts commit abc1234.',
  'chore: revert the last release\n\nThis reverts commit abc1234.',
  'Revert parser: accept empty input\n\nThis reverts commit abc1234.',
  'Add it again (#13)\n\n* Revert "Revert "Add it""\n\nThis reverts commit abc1234.\n\n* Check the length',
  `${REVERT}\nReason for revert: <INSERT REASONING HERE>\n\nReviewed-on: https://example.com/c/1`,
  "Merge branch 'revert-1' into 'main'\n\nRevert \"Add it\"\n\nSee merge request a/b!13",
])('%j blames nothing', (message) => {
  expect(blamed(message)).toEqual([]);
});

test.each([
  ['Add it (#12)', '#12'],
  ['Revert "Add it (#11)" (#12)', '#12'],
  ['Merge pull request #12 from a/b', '#12'],
  ["Merge branch 'b' into 'main'\n\nSee merge request a/b!12", '!12'],
  ['Add it\n\nFixes #11\nCloses #12', '#12'],
  ['Add it\n\nCloses https://github.com/a/b/pull/12', '#12'],
  ['Merged in topic (pull request #12)', '#12'],
  ['Add it, as #12 asks', undefined],
])('%j merged pull request %s', (message, request) => {
  expect(findOwnRequest(message)).toBe(request);
});

test.each([
  ['A regression from !12', ['!12']],
  ['Broken by https://gitlab.com/a/b/-/merge_requests/12', ['!12']],
  ['Revert "Add it"\n\nThis reverts merge request !12\n\nIt hangs.', ['!12']],
  ['Fix a leak introduced in #12, #13 and abc1234', ['#12', '#13', 'abc1234']],
  ['Check the length\n\nFixes: abc1234, def5678, #12', ['abc1234', 'def5678']],
])('%j blames %j', (message, references) => {
  expect(blamed(message)).toEqual(references);
});
