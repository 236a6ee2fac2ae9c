import { expect, test } from 'vitest';
import { lineHash, withLineHashes } from '../../src/report/line-hash.ts';
import { renderSarif } from '../../src/report/sarif.ts';
import { sampleFinding, sampleReport } from './sample.ts';

const REPEATED = 'Lorem ipsum dolor sit amet.\n'.repeat(10);

// These are the values that GitHub's upload-sarif action gives.
test.each([
  ['', 1, 'c129715d7a2bc9a3:1'],
  ['a\nb\nc\nd', 2, '54703d4cd895b18:1'],
  ['\ta \r\n b\r\nc\rd', 2, '54703d4cd895b18:1'],
  [REPEATED, 6, 'a7f2ff13bc495cf2:6'],
  [REPEATED, 7, 'a7f2ff1481e87703:1'],
  ['a\n', 3, undefined],
])('the hash is the one that GitHub computes: %#', (text, line, hash) => {
  expect(lineHash(text, line)).toBe(hash);
});

test('SARIF has that hash, or the id for deleted code, a file that cannot be read and a second result', async () => {
  const head = { read: async (path) => (path === 'lost.js' ? Promise.reject(new Error()) : { text: REPEATED }) };
  const findings = [{}, {}, { category: 'tests' }, { side: 'LEFT' }, { path: 'lost.js' }].map((fields, index) =>
    sampleFinding({ id: `0000000${index}`, startLine: 2, ...fields }),
  );
  const { runs } = JSON.parse(renderSarif(sampleReport({ findings: await withLineHashes(findings, head) })));
  expect(runs[0].results.map((result) => result.partialFingerprints.primaryLocationLineHash)).toEqual([
    'a7f2ff13bc495cf2:2',
    '00000001:1',
    'a7f2ff13bc495cf2:2',
    '00000003:1',
    '00000004:1',
  ]);
});
