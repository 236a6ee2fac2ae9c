import { execFile } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, inject, test } from 'vitest';
import { finding, startChat, submit } from '../support/chat.ts';
import { runCli } from '../support/process.ts';
import { cleanEnv, cloneRepo, createRepo } from '../support/repo.ts';
import { createChange, meanChange, meanFinding } from '../support/review.ts';

const bytes = (text) => Buffer.from(text, 'latin1');

test('a gate in a shallow clone of a branch does not pass', async () => {
  const [repo, chat] = [
    cloneRepo(meanChange(), '--depth=1', '--branch=topic'),
    await startChat([submit([meanFinding()])]),
  ];
  const run = (...args) => runCli(['review', '--fail-on', 'high', ...args], { cwd: repo.dir, env: chat.env });
  expect(await run()).toMatchObject({ code: 2, stderr: expect.stringContaining('git fetch --unshallow') });
  repo.git('fetch', '--unshallow', 'origin', '+refs/heads/*:refs/remotes/origin/*');
  expect((await run('--base', 'origin/main')).code).toBe(1);
});

test("the hook stops a merge for its resolution, and not for the other side's work", async () => {
  const repo = createChange({ 'a.js': 'start();\n' }, { 'a.js': 'ours();\n' });
  repo.git('switch', '-q', 'main');
  repo.commit({ 'a.js': 'theirs();\n', 'b.js': 'faulty();\n' });
  repo.git('switch', '-q', 'topic');
  expect(() => repo.git('merge', 'main')).toThrow();

  const hook = `#!/bin/sh\nexec "${process.execPath}" "${inject('dist')}/cli.js" review --staged --fail-on high\n`;
  repo.write({ '.git/hooks/pre-commit': hook });
  chmodSync(join(repo.dir, '.git/hooks/pre-commit'), 0o755);
  const chat = await startChat(({ text }) =>
    submit(text.includes('+faulty') ? [finding({ path: 'a.js', quote: 'faulty();' })] : []),
  );
  const commitWith = (text) => {
    repo.write({ 'a.js': text });
    const args = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '--all', '--no-edit'];
    return promisify(execFile)('git', args, { cwd: repo.dir, env: { ...cleanEnv, ...chat.env } });
  };
  await expect(commitWith('faulty();\n')).rejects.toThrow('The result is wrong');
  await commitWith('both();\n');
  expect(repo.sha('HEAD^2')).toBe(repo.sha('main'));
});

test('GBK source and Windows-1251 settings are decoded with a warning, and get no suggestion', async () => {
  const settings = bytes('language: \xf0\xf3\xf1\xf1\xea\xe8\xe9\n');
  const source = bytes('// \xbc\xc6\xcb\xe3\xd7\xdc\xbc\xdb\ntotal();\n');
  const repo = createChange({ '.github/secondlook.yml': settings }, { 'gbk.js': source, 'plain.js': 'other();\n' });
  const findings = [
    finding({ path: 'gbk.js', quote: 'total();', suggestion: 'sum();' }),
    finding({
      path: 'plain.js',
      quote: 'other();',
      suggestion: 'another();',
      title: 'A call is misspelt',
      body: 'It throws.',
    }),
  ];
  for (const args of [[], ['--config', '.github/secondlook.yml']]) {
    const chat = await startChat([submit(findings)]);
    const report = JSON.parse(
      (await runCli(['review', '--format=json', ...args], { cwd: repo.dir, env: chat.env })).stdout,
    );
    for (const text of ['русский', '计算总价']) expect(chat.requests[0].text).toContain(text);
    for (const text of ['windows-1251', 'gb18030']) expect(report.warnings.join()).toContain(text);
    expect(report.findings.map(({ suggestion }) => suggestion)).toEqual([undefined, 'another();']);
  }
});

test('backtest takes its options from the command line', async () => {
  const repo = createRepo({ 'a.js': 'start();\n' });
  const commit = repo.commit({ 'a.js': 'faulty();\n' });
  const fix = repo.commit({ 'a.js': 'fixed();\n' }, `Repair it\n\nFixes: ${commit}`);
  const chat = await startChat([submit([finding({ path: 'a.js', quote: 'faulty();' })])]);
  const options = ['--since', '1 year', '--limit', '1', '--format', 'json', '--effort', 'fast'];
  const model = ['--model', 'openai/scripted', '--base-url', chat.url];
  const { code, stdout } = await runCli(['-C', repo.dir, 'backtest', ...options, ...model]);
  expect([code, JSON.parse(stdout)]).toMatchObject([
    0,
    { version: 1, cases: [{ commit, fixes: [fix], flagged: true }] },
  ]);
});
