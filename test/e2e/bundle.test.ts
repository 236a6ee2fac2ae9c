// What is loaded late can work in the source and still break in the bundle.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { finding, startChat, submit } from '../support/chat.ts';
import { awsProfileEnv, azureCliEnv, googleCloudEnv } from '../support/cloud/credentials.ts';
import { KEY, startModelServer } from '../support/model-servers.ts';
import { runCli } from '../support/process.ts';
import { createChange, meanChange, meanFinding } from '../support/review.ts';

async function review(repo, env) {
  const { stdout, stderr } = await runCli(['review', '--format', 'json'], { cwd: repo.dir, env });
  expect(stdout, stderr).not.toBe('');
  return JSON.parse(stdout);
}

test('every chunk loads', () => {
  const folder = join(inject('dist'), 'chunks');
  const chunks = readdirSync(folder).map((name) => join(folder, name));
  const script = 'process.argv.slice(1).map((chunk) => require(chunk)).length';
  expect(Number(execFileSync(process.execPath, ['--print', script, ...chunks]))).toBe(chunks.length);
});

test.each([
  ['gemini', () => ({ GEMINI_API_KEY: KEY })],
  ['gemini/on-vertex', () => googleCloudEnv(200, 'global')],
  ['anthropic', () => ({ ANTHROPIC_API_KEY: KEY })],
  ['azure/deployment', () => ({ AZURE_OPENAI_API_KEY: KEY })],
  ['azure/with-entra', () => azureCliEnv()],
  ['bedrock/with-key', () => ({ AWS_BEARER_TOKEN_BEDROCK: KEY })],
  ['bedrock/with-profile', () => awsProfileEnv()],
  ['vertex', () => googleCloudEnv(200, 'global')],
  ['ollama', () => ({})],
])('%s reads a file and hands in a review', async (model, credentials) => {
  const script = [{ calls: [['read_file', { path: 'mean.js', revision: 'base' }]] }, submit([meanFinding()])];
  const { url, requests } = await startModelServer(script);
  const report = await review(meanChange(), {
    SECONDLOOK_MODEL: model,
    SECONDLOOK_BASE_URL: url,
    ...(await credentials()),
  });
  expect(report, JSON.stringify(report.files)).toMatchObject({ outcome: 'reviewed', findings: [{ line: 3 }] });
  expect(requests[1].raw).toContain('sum(values) / count');
});

test.each([
  ['total = 2', 'total = 2'],
  ['total = = 2', undefined],
])('a grammar judges the suggestion %s', async (suggestion, offered) => {
  const chat = await startChat([submit([finding({ path: 'a.py', quote: 'total = 1', suggestion })])]);
  const { findings } = await review(createChange({}, { 'a.py': 'total = 1\n' }), chat.env);
  expect(findings.map((each) => each.suggestion)).toEqual([offered]);
});

test('broken JSON is repaired', async () => {
  const chat = await startChat([{ text: JSON.stringify({ findings: [meanFinding()] }).replaceAll('"', "'") }]);
  expect((await review(meanChange(), chat.env)).findings).toHaveLength(1);
});

test('a UTF-16 file is compared', async () => {
  const [before, after] = ['one', 'two'].map((word) => ({ 'a.ps1': Buffer.from(`\ufeffecho ${word}\n`, 'utf16le') }));
  const chat = await startChat();
  await review(createChange(before, after), chat.env);
  expect(chat.requests[0].text).toContain('+echo two');
});
