import { expect, test } from 'vitest';
import { fitCoverage } from '../../src/forges/launchpad/state.ts';
import { readSummary, summaryMarker } from '../../src/forges/shared/markers.ts';
import { inspectAll } from '../../src/sweep/inspect.ts';
import { digest } from '../../src/util/digest.ts';

const reviewed = (number, coverage = {}) => ({
  number,
  inspect: async () => ({ head: 'abc', reviewed: { revision: 'abc', coverage } }),
});

test('a change that two pages both list is surveyed once', async () => {
  const inspected = await inspectAll([10, 9, 9, 2].map((number) => reviewed(number)));
  expect(inspected.map(({ change }) => change.number)).toEqual([2, 9, 10]);
});

test.each([
  ['GitHub', (coverage) => readSummary(summaryMarker({ findings: [], coverage })).coverage],
  ['Launchpad', fitCoverage],
])('one unreviewed file keeps a change incomplete when %s has no room for every file', async (_, store) => {
  const done = Array.from({ length: 6000 }, (_, file) => [digest(`${file}`, 6), [digest(`patch ${file}`, 8)]]);
  const stored = store({ ...Object.fromEntries(done), zzzzzz: [''] });
  expect(Object.keys(stored).length).toBeLessThan(done.length);
  expect(await inspectAll([reviewed(1, stored)])).toMatchObject([{ state: 'incomplete' }]);
});
