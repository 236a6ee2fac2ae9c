import { expect, test } from 'vitest';
import { review, UsageError } from '../src/index.ts';
import { startChat, submit } from './support/chat.ts';
import { cleanEnv, tempDir } from './support/repo.ts';
import { meanChange, meanFinding } from './support/review.ts';

async function setUp(script = [submit([meanFinding()])]) {
  const [repo, chat] = [meanChange(), await startChat(script)];
  return { repo, chat, options: { cwd: repo.dir, env: cleanEnv, model: 'openai/scripted', baseUrl: chat.url } };
}

test('reviews a branch, with the key that it is given', async () => {
  const { chat, options } = await setUp();
  const lines = [];
  const report = await review({ ...options, apiKey: 'given-key-0123456789', onProgress: (line) => lines.push(line) });
  expect(report).toMatchObject({ version: 1, outcome: 'reviewed', findings: [{ path: 'mean.js', line: 3 }] });
  expect(chat.requests[0].headers.authorization).toBe('Bearer given-key-0123456789');
  expect(lines).toContain('Reviewing 1 file with openai/scripted');
});

test('reviews a diff given as text, in no repository', async () => {
  const { repo, options } = await setUp();
  const { findings } = await review({ ...options, cwd: tempDir(), diff: repo.git('diff', 'main') });
  expect(findings).toMatchObject([{ path: 'mean.js', line: 3 }]);
});

test('throws for a wrong option, under the name that the caller used', async () => {
  const error = await review({ ...(await setUp()).options, maxCost: -1 }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toMatch(/^maxCost is "-1"/);
});

test("reports a model's failure as the outcome", async () => {
  const { options } = await setUp([{ status: 400, body: { error: { message: 'No.' } } }]);
  expect((await review(options)).outcome).toBe('failed');
});

test('stops when its signal does', async () => {
  const controller = new AbortController();
  const { options } = await setUp(() => new Promise(() => controller.abort(new Error('Enough.'))));
  await expect(review({ ...options, signal: controller.signal })).rejects.toThrow('Enough.');
});
