import { expect, test } from 'vitest';
import { submit } from '../support/chat.ts';
import { manyFiles, meanChange, meanFinding, review } from '../support/review.ts';

const asCall = (path) => ({ calls: [['read_file', { path }]] });
const asText = (path) => ({ text: JSON.stringify({ name: 'read_file', arguments: { path } }) });
const readEight = (ask) => [...Object.keys(manyFiles(8, 0)).map(ask), submit([meanFinding()])];

test.each([
  ['calls', asCall],
  ['calls written as text', asText],
])('old results of %s give way before the window is full', async (_, ask) => {
  const options = { 'context-window': 12_000 };
  const { requests, findings } = await review(meanChange(manyFiles(8, 300)), readEight(ask), { options });

  expect(requests).toHaveLength(9);
  for (const { raw, max_tokens } of requests) expect(raw.length / 3 + max_tokens).toBeLessThan(12_200);
  const { text } = requests[8];
  expect(text).toContain('Removed to make room');
  expect(text).not.toContain('part0_1 ');
  expect(text).toContain('part7_1 ');
  expect(text).toContain('+  return total / values.length;');
  expect(findings).toHaveLength(1);
});

test('results also give way when the window turns out smaller than we were told', async () => {
  const answers = readEight(asCall);
  const tooLong = { status: 400, body: { error: { code: 'context_length_exceeded', message: 'Too long' } } };
  const script = ({ raw }) => (raw.length > 30_000 ? tooLong : answers.shift());
  const { requests, report } = await review(meanChange(manyFiles(8, 300)), script);
  expect(requests.length).toBeGreaterThan(9);
  expect(report).toMatchObject({ outcome: 'reviewed', findings: [{ line: 3 }] });
});

test('a window too small for the prompt fails with the fix, and costs nothing', async () => {
  expect(await review(meanChange(), [submit()], { options: { 'context-window': 2048 } })).toMatchObject({
    outcome: 'failed',
    summary: expect.stringContaining('Raise context-window'),
    requests: [],
  });
});

test.each([
  ['the server drops it', undefined, [false, false, false, false, false]],
  ['the server keeps it', { tokens: 3000, nativeWithout: 'short' }, [true, true, true, true, false]],
])('long reasoning never restarts a review when %s', async (_, keptReasoning, evicted) => {
  const requests = [];
  const complete = async (request) => {
    const turn = requests.push(request);
    const [name, args] = turn < 6 ? ['search', { query: `turn ${turn}` }] : submit([meanFinding()]).calls[0];
    const usage = { inputTokens: 2500 + (keptReasoning ? 2000 : 0), cachedTokens: 0, outputTokens: 3000 };
    return {
      text: '',
      calls: [{ id: `${turn}`, name, args }],
      stop: 'done',
      usage,
      native: 'think '.repeat(2000),
      keptReasoning,
    };
  };
  const { report } = await review(meanChange(), [], { model: { name: 'test/local', contextWindow: 10_000, complete } });
  const replies = requests[5].messages.filter(({ role }) => role === 'assistant');
  expect(replies.map(({ reply }) => reply.native === 'short')).toEqual(evicted);
  expect(report).toMatchObject({ outcome: 'reviewed', findings: [{ line: 3 }], warnings: [] });
});
