import { execFile } from 'node:child_process';
import { cpSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, inject, test } from 'vitest';
import { startChat, submit } from '../support/chat.ts';
import { runCli } from '../support/process.ts';
import { cleanEnv, numberedLines, tempDir } from '../support/repo.ts';
import { createChange, MEAN, meanChange, meanFinding } from '../support/review.ts';

const KEY = 'not-a-real-key-0123456789';

async function record(script = [{ calls: [['read_file', { path: 'notes.txt' }]] }, submit([meanFinding()])]) {
  const [repo, chat] = [meanChange({ 'notes.txt': `Use ${KEY} here.\n` }), await startChat(script)];
  const trace = join(tempDir(), 'trace.jsonl');
  const run = (option, env = {}) => runCli(['review', '--format', 'json', option, trace], { cwd: repo.dir, env });
  const live = await run('--trace', { ...chat.env, OPENAI_API_KEY: KEY });
  return { repo, chat, trace, live, replay: () => run('--replay') };
}

test('a trace holds each turn and no key, and only its owner can read it', async () => {
  const { trace } = await record();
  const text = readFileSync(trace, 'utf8');
  const [, first, second] = text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(first.reply.calls).toMatchObject([{ name: 'read_file' }]);
  expect(JSON.stringify(second.sent)).toMatch(/Use .* here/);
  expect(text).not.toContain(KEY);
  expect(statSync(trace).mode & 0o777).toBe(0o600);
});

test('a replay needs no model, says what it is, and gives the same report', async () => {
  const { chat, live, replay } = await record();
  const again = await replay();
  expect(JSON.parse(again.stdout)).toEqual(JSON.parse(live.stdout));
  expect(again.stderr).toContain('No model is called.');
  expect(chat.requests).toHaveLength(2);
});

test('a replay places the findings in the code as it is now', async () => {
  const { repo, replay } = await record();
  repo.write({ 'mean.js': `// Moved down.\n${MEAN.after}` });
  const { stdout, stderr } = await replay();
  expect(JSON.parse(stdout).findings).toMatchObject([{ line: 4 }]);
  expect(stderr).toContain('The edits differ');
});

test('a replay on another change fails', async () => {
  const { repo, replay } = await record();
  repo.write({ 'mean.js': MEAN.before, 'other.js': 'other();\n' });
  expect(await replay()).toMatchObject({ code: 3, stderr: expect.stringContaining('The trace has no answer') });
});

test("a model's failure is replayed as one", async () => {
  const { live, replay } = await record([{ status: 401, body: { error: { message: 'No.' } } }]);
  expect(await replay()).toMatchObject({ code: 3, stdout: live.stdout });
});

test.each([
  ['damaged at line 3', (text) => text.slice(0, -20)],
  ['a later version', (text) => text.replace('"secondlook_trace":1', '"secondlook_trace":2')],
])('a trace is refused as %s', async (message, spoil) => {
  const { trace, replay } = await record();
  writeFileSync(trace, spoil(readFileSync(trace, 'utf8')));
  expect(await replay()).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

// Users keep traces. This one is never to be recorded again.
test('a trace of version 1 replays', async () => {
  const trace = join(import.meta.dirname, '../support/trace-v1.jsonl');
  const { stdout, stderr } = await runCli(['review', '--format', 'json', '--replay', trace], { cwd: meanChange().dir });
  expect(JSON.parse(stdout)).toMatchObject({ findings: [{ path: 'mean.js', line: 3 }], usage: { requests: 2 } });
  expect(stderr).not.toContain('differ');
});

// Release 0.1.0 cut big.js in two, and took a quote that stands twice. This trace is never to be recorded again either.
test('a trace of version 1 replays though its batches are now cut differently', async () => {
  const small = 'open();\nclose();\nread();\nclose();\n';
  const files = { 'big.js': numberedLines(260, 'big'), 'lib/small.js': small, 'data/rows.js': numberedLines(5, 'row') };
  const trace = join(import.meta.dirname, '../support/trace-v1-batches.jsonl');
  const cwd = createChange({}, files).dir;
  const { stdout, stderr } = await runCli(['review', '--format', 'json', '--replay', trace], { cwd });
  const { outcome, findings, usage } = JSON.parse(stdout);
  expect([outcome, usage.requests]).toEqual(['reviewed', 4]);
  expect(findings.map(({ path, line, placement }) => `${path}:${line} ${placement}`)).toEqual([
    'big.js:1 inline',
    'big.js:204 inline',
    'lib/small.js:2 inline',
  ]);
  expect(stderr).not.toContain('differ');
});

describe('npm start', () => {
  function startDemo(env = {}) {
    const root = tempDir();
    cpSync('examples/demo', join(root, 'examples/demo'), { recursive: true });
    cpSync('package.json', join(root, 'package.json'));
    symlinkSync(inject('dist'), join(root, 'dist'));
    return promisify(execFile)(process.execPath, ['examples/demo/run.js'], { cwd: root, env: { ...cleanEnv, ...env } });
  }

  test('with no key replays the recorded review, and says so', async () => {
    const { stdout, stderr } = await startDemo();
    expect(stderr).toContain('replays a recorded review');
    expect(stderr).not.toContain('differ');
    expect(stdout).toContain('`src/checkout.js:6`');
  });

  test('with a model asks it, about a change whose bug is in a file that it is not shown', async () => {
    const chat = await startChat();
    expect((await startDemo(chat.env)).stderr).not.toContain('replays');
    expect(chat.requests[0].text).toContain('discount / 100');
    expect(chat.requests[0].text).not.toContain('WELCOME');
  });
});
