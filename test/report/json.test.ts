import { expect, test } from 'vitest';
import { renderJson } from '../../src/report/json.ts';
import { HOSTILE, sampleFinding, sampleReport, UNREVIEWED } from './sample.ts';

test('has the documented fields, and only open findings', () => {
  const findings = [sampleFinding({ startLine: 2, suggestion: 'return 0;' }), sampleFinding({ status: 'fixed' })];
  const unpublished = { reason: 'The token may not write.', readOnly: true };
  expect(
    JSON.parse(renderJson(sampleReport({ outcome: 'partial', findings, files: [UNREVIEWED], unpublished }))),
  ).toEqual({
    version: 1,
    outcome: 'partial',
    summary: 'Simplifies the mean.',
    findings: [
      {
        path: 'src/mean.js',
        start_line: 2,
        line: 3,
        side: 'RIGHT',
        placement: 'inline',
        severity: 'high',
        category: 'bug',
        title: 'An empty list gives NaN',
        body: 'It divides by `0`.',
        suggestion: 'return 0;',
        id: '0a1b2c3d',
        status: 'new',
      },
    ],
    files: [{ path: 'src/late.js', status: 'failed', reason: 'The model timed out.' }],
    usage: { requests: 2, input_tokens: 12_000, cached_tokens: 4000, output_tokens: 300, cost_usd: 0.0123 },
    warnings: [],
    model: 'openai/test',
    unpublished: 'The token may not write.',
  });
});

test('is safe to print, and parses to the very same text', () => {
  const json = renderJson(sampleReport({ summary: HOSTILE }));
  expect(json).not.toMatch(/^\s*::|##\[|(?!\n)\p{Cc}|\u202e/mu);
  expect(JSON.parse(json).summary).toBe(HOSTILE);
});

test('names the fallback model beside the first', () => {
  const report = JSON.parse(renderJson(sampleReport({ fallbackModel: 'gemini/spare' })));
  expect(report).toMatchObject({ model: 'openai/test', fallback_model: 'gemini/spare' });
});
