import { expect, onTestFinished, test } from 'vitest';
import { startModelServer } from '../support/model-servers.ts';
import { createDefectiveChange, foundDefect, reviewerAnswer } from '../support/model-servers-review.ts';

async function reviewWith(script, options) {
  const change = createDefectiveChange();
  onTestFinished(change.remove);
  const { url, requests } = await startModelServer(script);
  return { requests, report: await change.review({ model: 'openai/m', baseUrl: url, ...options }) };
}

test.each([
  ['cut off', 'openai/m', 'length'],
  ['cut off', 'anthropic/m', 'length'],
  ['closed by a gateway as if it were whole', 'openai/m', undefined],
  ['closed by a gateway as if it were whole', 'anthropic/m', undefined],
])('a review that is always %s is no all-clear on %s', async (_, model, stop) => {
  const { report } = await reviewWith([{ stop, calls: [['submit_review', '{"summary":"Fine.","findings":[']] }], {
    model,
  });
  expect(report.files).toMatchObject([{ status: 'failed' }]);
});

test('a draft before a lone closing tag does not win over the answer', async () => {
  const written = (args) => `<tool_call>${JSON.stringify({ name: 'submit_review', arguments: args })}</tool_call>`;
  const [[, real]] = reviewerAnswer({ raw: 'Text of the first note, Text of the second note' }).calls;
  const { report } = await reviewWith([{ text: `${written({ ...real, findings: [] })}\n</think>\n${written(real)}` }]);
  expect(foundDefect(report)).toBe(true);
});

test('long reasoning on Ollama does not fill the window', async () => {
  const script = (request) => ({ ...reviewerAnswer(request), reasoning: 'ponder '.repeat(3000) });
  const { report, requests } = await reviewWith(script, { model: 'ollama/m', contextWindow: 12_000 });
  expect([foundDefect(report), requests.length]).toEqual([true, 3]);
});
