import { expect, test } from 'vitest';
import { submit } from '../support/chat.ts';
import { numberedLines } from '../support/repo.ts';
import { createChange, manyFiles, meanChange, meanFinding, review, statusesOf } from '../support/review.ts';

/** A model that hands in a clean review for a dollar. */
const pricedModel = {
  name: 'test/priced',
  contextWindow: 8000,
  complete: async () => ({
    text: '{"summary": "Fine.", "findings": []}',
    calls: [],
    stop: 'done',
    usage: { inputTokens: 3000, cachedTokens: 1000, outputTokens: 10, costUsd: 1 },
  }),
};

test('with tokens for one file of two, the riskier is reviewed and the other is listed', async () => {
  const repo = createChange(
    { 'src/auth.js': 'export function login() {}\n', 'src/app.js': 'login();\n' },
    { 'docs/notes.md': numberedLines(150), 'src/auth.js': numberedLines(150, 'key') },
  );
  const options = { 'context-window': 8000, concurrency: 1 };
  const whole = await review(repo, [submit()], { options });
  expect(whole.requests).toHaveLength(2);
  const budget = Math.floor(whole.usage.inputTokens * 0.95);
  const result = await review(repo, [submit()], { options: { ...options, 'max-tokens': budget } });

  expect(result.outcome).toBe('partial');
  expect(statusesOf(result)).toEqual({ 'docs/notes.md': 'skipped', 'src/auth.js': 'reviewed' });
  expect(result.files[0]).toMatchObject({ reason: expect.stringContaining('max-tokens'), unreviewed: true });
  expect(result.usage.inputTokens + result.usage.outputTokens).toBeLessThan(budget);
});

test('a budget too small for any request is a failure', async () => {
  const result = await review(meanChange(), [submit()], { options: { 'max-tokens': 100 } });
  expect(result).toMatchObject({ outcome: 'failed', requests: [] });
});

test.each([true, false])('a loop is told to finish as its tokens run out (usage reported: %s)', async (reported) => {
  const script = ({ text, messages, raw }) => {
    const call = { name: 'search', arguments: { query: `turn ${messages.length}` } };
    const content = JSON.stringify(text.includes('last turn') ? { findings: [meanFinding()] } : call);
    const usage = reported ? { prompt_tokens: Math.ceil(raw.length / 4) } : undefined;
    return { body: { choices: [{ message: { content } }], usage } };
  };
  const options = { 'max-tokens': 15_000, 'max-turns': 100 };
  const { requests, report } = await review(meanChange(), script, { options });
  expect(requests.length).toBeLessThan(10);
  expect(report).toMatchObject({ outcome: 'reviewed', findings: [{ line: 3 }] });
});

test('stops at the limit in dollars, and reports what was used', async () => {
  const options = { 'max-cost': 2, concurrency: 1 };
  const result = await review(createChange({}, manyFiles(4, 100)), [], { options, model: pricedModel });
  expect(Object.values(statusesOf(result))).toEqual(['reviewed', 'reviewed', 'skipped', 'skipped']);
  expect(result.files[3].reason).toContain('max-cost');
  expect(result.usage).toEqual({ requests: 2, inputTokens: 6000, cachedTokens: 2000, outputTokens: 20, costUsd: 2 });
});

test.each([1, 10])('warns that a limit of $%d cannot hold for a model with no known price', async (limit) => {
  const { warnings } = await review(meanChange(), [submit()], { options: { 'max-cost': limit } });
  expect(warnings).toEqual([expect.stringContaining('max-cost had no effect')]);
});

test('a model that never answers is given up on at the time limit', async () => {
  const result = await review(meanChange(), () => new Promise(() => {}), { options: { timeout: 3 } });
  expect(result).toMatchObject({ outcome: 'failed', summary: expect.stringContaining('time limit') });
});
