import { describe, expect, test } from 'vitest';
import { finding, submit } from '../support/chat.ts';
import { createChange, manyFiles, meanChange, meanFinding, review, statusesOf } from '../support/review.ts';

const FILTERED = { body: { choices: [{ message: { content: '' }, finish_reason: 'content_filter' }] } };

describe('a content filter', () => {
  test('that stops one reply costs nothing', async () => {
    const { report } = await review(meanChange(), [FILTERED, submit([meanFinding()])]);
    expect(report).toMatchObject({ outcome: 'reviewed', findings: [{ line: 3 }] });
  });

  test('costs only the file that trips it, and is named', async () => {
    const repo = createChange({}, { ...manyFiles(3, 2), 'part1/lyrics.js': 'sing(famousSong);\n' });
    const found = submit([finding({ path: 'part0/code.js', quote: 'const part0_1 = 1;' })]);
    const { report } = await review(repo, ({ text }) => (text.includes('famousSong') ? FILTERED : found));
    expect(report).toMatchObject({ outcome: 'partial', findings: [{ path: 'part0/code.js' }] });
    expect(report.files.filter(({ status }) => status !== 'reviewed')).toMatchObject([
      { path: 'part1/lyrics.js', status: 'failed', reason: expect.stringContaining('content filter') },
    ]);
  });

  test('that stops everything is not tried on every file', async () => {
    const { report, requests } = await review(createChange({}, manyFiles(64, 1)), [FILTERED]);
    expect(report).toMatchObject({ outcome: 'failed', summary: expect.stringContaining('content filter') });
    expect(requests.length).toBeLessThan(64);
  });
});

test('a small daily quota pays for whole batches, not for the start of each', async () => {
  const message = 'You exceeded your current quota, please check your plan and billing details.';
  const spent = { status: 429, body: { error: { code: 'insufficient_quota', message } } };
  let left = 20;
  const script = ({ messages }) => {
    const turn = messages.filter(({ role }) => role === 'assistant').length + 1;
    if (left-- <= 0) return spent;
    return turn < 7 ? { calls: [['search', { query: `turn ${turn}` }]] } : submit();
  };
  const result = await review(createChange({}, manyFiles(4, 110)), script, { options: { 'context-window': 8000 } });
  expect(result.requests.filter(({ messages }) => messages.length === 2)).toHaveLength(4);
  expect(result.outcome).toBe('partial');
  expect(Object.values(statusesOf(result))).toContain('reviewed');
});

test('a file of which nothing was read is not said to be partly reviewed', async () => {
  const { files } = await review(meanChange(), [{ text: 'Hm.' }]);
  expect(files[0].reason).toMatch(/^The model handed in no readable review/);
});
