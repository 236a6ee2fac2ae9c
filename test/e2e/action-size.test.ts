import { expect, it } from 'vitest';
import { finding, submit } from '../support/chat.ts';
import { placesOf, startAction, summaryOf } from '../support/github/action.ts';
import { numberedLines } from '../support/repo.ts';

const WINDOW = 32_000;
/** Code takes about four, so this is a hard test. */
const BYTES_PER_TOKEN = 3;
const linesSent = ({ asked }) => new Set(asked.flatMap(({ text }) => text.match(/const \w+ = \d+;/g)));

it('shows the model every one of 20,000 lines in 500 files, within its window and under 2 MB', async () => {
  const files = Array.from({ length: 500 }, (_, n) => [
    `src/part${n % 25}/file${n}.js`,
    numberedLines(40, `file${n}_`),
  ]);
  const { pull, run } = await startAction({}, Object.fromEntries(files));
  const quote = 'const file499_40 = 40;';
  const answer = ({ text }) => submit(text.includes(quote) ? [finding({ path: 'src/part24/file499.js', quote })] : []);
  const options = { inputs: { 'context-window': WINDOW } };
  const result = await run(answer, options);

  expect(result).toMatchObject({ code: 0, outputs: { outcome: 'reviewed' } });
  expect(linesSent(result).size).toBe(20_000);
  const sizes = result.asked.map(({ raw }) => Buffer.byteLength(raw));
  for (const [index, { max_tokens, max_completion_tokens }] of result.asked.entries()) {
    expect(sizes[index] / BYTES_PER_TOKEN + (max_tokens ?? max_completion_tokens)).toBeLessThanOrEqual(WINDOW);
  }
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(2_000_000);
  expect(placesOf(pull)).toEqual(['src/part24/file499.js:40']);
  expect(result.calls.length).toBeLessThanOrEqual(10);
  expect(await run(answer, options)).toMatchObject({ asked: [], writes: [] });
});

it('reviews one file that is past the 20,000 lines of the diff API', async () => {
  const { run } = await startAction({}, { 'big.js': numberedLines(21_000) });
  const result = await run();
  expect(result.outputs.outcome).toBe('reviewed');
  expect(linesSent(result).size).toBe(21_000);
});

it("keeps a report of 60 long findings within GitHub's limit on a comment, and forgets none", async () => {
  const code = numberedLines(60);
  const { pull, run } = await startAction({}, { 'a.js': code });
  const body = `It fails here:\n\n\`\`\`js\n${numberedLines(150)}\`\`\``;
  const quotes = code.trim().split('\n');
  const findings = quotes.map((quote) => finding({ path: 'a.js', quote, body, title: quote, severity: 'low' }));
  expect((await run(submit(findings))).code).toBe(0);
  expect(summaryOf(pull).match(/^- \[ \]/gm)).toHaveLength(60);
  expect(summaryOf(pull).match(/```/g).length % 2).toBe(0);
  expect(await run()).toMatchObject({ asked: [], outputs: { 'findings-count': '60' } });
});
