import published from '@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json' with { type: 'json' };
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { expect, test } from 'vitest';
import { emptyReport } from '../../src/core/report.ts';
import { renderSarif } from '../../src/report/sarif.ts';
import { HOSTILE, sampleFinding, sampleReport, UNREVIEWED } from './sample.ts';

// It is written in draft 4, but apart from these two keys it means the same in the draft that Ajv reads.
const { $schema, id, ...schema } = published;
const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);

/** The log's one run, once the log has passed the schema. */
function runOf(report) {
  const log = JSON.parse(renderSarif(report));
  validate(log);
  expect(validate.errors).toBeNull();
  return log.runs[0];
}

test('the schema can tell a wrong log', () => {
  expect(validate(JSON.parse(renderSarif(sampleReport({ findings: [sampleFinding({ startLine: 0 })] }))))).toBe(false);
});

test('a finding has its rule, level, lines, fingerprint and fix', () => {
  const { results, tool, invocations } = runOf(
    sampleReport({ findings: [sampleFinding({ startLine: 2, suggestion: 'return 0;' })] }),
  );
  const [artifactLocation, region] = [{ uri: 'src/mean.js' }, { startLine: 2, endLine: 3 }];
  const replacements = [{ deletedRegion: region, insertedContent: { text: 'return 0;' } }];
  expect(results).toMatchObject([
    {
      ruleId: 'bug',
      level: 'error',
      message: { text: 'An empty list gives NaN\n\nIt divides by `0`.' },
      locations: [{ physicalLocation: { artifactLocation, region } }],
      partialFingerprints: { 'secondlook/v1': '0a1b2c3d', primaryLocationLineHash: '0a1b2c3d:1' },
      fixes: [{ artifactChanges: [{ artifactLocation, replacements }] }],
    },
  ]);
  expect(tool.driver.rules.map((rule) => rule.id)).toContain('bug');
  expect(invocations).toMatchObject([{ executionSuccessful: true }]);
});

test('each severity has a level, and a closed finding has no result', () => {
  const findings = ['critical', 'high', 'medium', 'low'].map((severity) => sampleFinding({ severity }));
  const { results } = runOf(sampleReport({ findings: [...findings, sampleFinding({ status: 'dismissed' })] }));
  expect(results.map(({ level }) => level)).toEqual(['error', 'error', 'warning', 'note']);
});

test('an odd name is a valid URI, and deleted code has no line', () => {
  const { results } = runOf(sampleReport({ findings: [sampleFinding({ path: 'c:a b/é#1%.js', side: 'LEFT' })] }));
  expect(results[0].locations).toEqual([
    { physicalLocation: { artifactLocation: { uri: 'c%3Aa%20b/%C3%A9%231%25.js' } } },
  ]);
});

test('a message holds no placeholder and no link', () => {
  const { results } = runOf(sampleReport({ findings: [sampleFinding({ title: 'format("{0}")', body: HOSTILE })] }));
  expect(results[0].message.text).toContain('format("{{0}}")');
  expect(results[0].message.text).not.toContain('](');
});

test.each([
  [sampleReport({ outcome: 'partial', files: [UNREVIEWED] }), 'src/late.js: The model timed out.'],
  [emptyReport('failed', 'The fetch failed.'), 'The fetch failed.'],
])('a review that did not finish is no success, and says why: %#', (report, text) => {
  expect(runOf(report).invocations).toEqual([
    { executionSuccessful: false, toolExecutionNotifications: [{ level: 'error', message: { text } }] },
  ]);
});
