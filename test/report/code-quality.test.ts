import { expect, it } from 'vitest';
import { renderCodeQuality } from '../../src/report/code-quality.ts';
import { sampleFinding, sampleReport, UNREVIEWED } from './sample.ts';

const issuesOf = (fields?) => JSON.parse(renderCodeQuality(sampleReport(fields)));

it('gives each open finding the fields that GitLab requires', () => {
  const findings = [sampleFinding({ startLine: 2 }), sampleFinding({ status: 'dismissed' })];
  expect(issuesOf({ findings })).toEqual([
    {
      description: 'An empty list gives NaN',
      content: { body: 'It divides by `0`.' },
      check_name: 'secondlook/bug',
      fingerprint: '0a1b2c3d',
      severity: 'critical',
      location: { path: 'src/mean.js', lines: { begin: 2, end: 3 } },
    },
  ]);
});

it('points at no present line for deleted code', () => {
  const [{ description, location }] = issuesOf({ findings: [sampleFinding({ side: 'LEFT' })] });
  expect([description, location.lines]).toEqual([expect.stringContaining('deleted code, at line 3'), { begin: 1 }]);
});

it('is empty only for a review that is whole and clean', () => {
  expect(issuesOf({ findings: [] })).toEqual([]);
  expect(issuesOf({ findings: [], outcome: 'partial', files: [UNREVIEWED] })).toMatchObject([
    { description: 'Not reviewed: The model timed out.', location: { path: 'src/late.js' } },
  ]);
  expect(issuesOf({ findings: [], outcome: 'failed', summary: 'It is down.', files: [] })).toMatchObject([
    { description: 'Not reviewed: It is down.' },
  ]);
});
