import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { VERSION } from '../../src/version.ts';
import { startChat } from '../support/chat.ts';
import { startPull } from '../support/github/index.ts';
import { runCli } from '../support/process.ts';
import { createRepo, tempDir } from '../support/repo.ts';

const WORKFLOW = '.github/workflows/secondlook.yml';
const SETTINGS = '.github/secondlook.yml';
const CALLS_TOOLS = [{ calls: [['read_file', { path: 'README.md' }]] }];

describe('init', () => {
  async function init(args = [], files = {}) {
    const { dir } = createRepo({ 'src/a.js': 'a\n', ...files });
    const result = await runCli(['init', ...args], { cwd: join(dir, 'src') });
    return { ...result, dir, read: (path) => readFileSync(join(dir, path), 'utf8') };
  }

  test('writes a workflow with four triggers and the least permissions, and names the secret', async () => {
    const { stdout, read } = await init(['--model', 'anthropic', '--action', 'acme/secondlook@v0']);
    const { on, permissions, jobs } = parse(read(WORKFLOW));
    expect(Object.keys(on)).toEqual([
      'pull_request',
      'issue_comment',
      'pull_request_review_comment',
      'workflow_dispatch',
    ]);
    expect(permissions).toEqual({ contents: 'read', 'pull-requests': 'write' });
    expect(jobs.review.concurrency).toBeDefined();
    expect(jobs.review.steps).toMatchObject([{ uses: 'acme/secondlook@v0', with: { model: 'anthropic' } }]);
    expect(jobs.review.steps[0].with['api-key']).toContain('secrets.ANTHROPIC_API_KEY');
    expect(stdout).toContain('gh secret set ANTHROPIC_API_KEY');
  });

  test('gives write access to the code only when asked to resolve threads', async () => {
    expect((await init()).stdout).toContain('--resolve-threads');
    const { read } = await init(['--resolve-threads']);
    expect(parse(read(WORKFLOW)).permissions).toEqual({ contents: 'write', 'pull-requests': 'write' });
  });

  test('asks for an address and no secret for Ollama', async () => {
    const { stdout, read } = await init(['--model', 'ollama/qwen3']);
    expect(Object.keys(parse(read(WORKFLOW)).jobs.review.steps[0].with)).toEqual(['model', 'base-url', 'pr-number']);
    expect(stdout).toContain('gh variable set SECONDLOOK_BASE_URL');
  });

  test.each([
    ['bedrock', 'AWS_REGION'],
    ['vertex/claude-sonnet-5-5', 'GOOGLE_CLOUD_PROJECT'],
  ])('says that %s also needs %s', async (model, variable) => {
    expect((await init(['--model', model])).stdout).toContain(variable);
  });

  test('sets up GitLab, and not GitHub, when the remote is there', async () => {
    const { dir, git } = createRepo({ a: 'a\n' });
    git('remote', 'add', 'origin', 'git@gitlab.com:acme/web/shop.git');
    const { stdout } = await runCli(['init'], { cwd: dir });
    expect(readdirSync(dir).sort()).toEqual(['.git', '.gitlab', 'a']);
    expect(readFileSync(join(dir, '.gitlab/secondlook.gitlab-ci.yml'), 'utf8')).toContain(`"v${VERSION}"`);
    expect(stdout).toContain('GITLAB_TOKEN');
    expect(stdout).not.toContain('gh secret');
  });

  test('writes settings that change nothing, and are valid with every example switched on', async () => {
    const { dir, read } = await init();
    expect((await runCli(['doctor'], { cwd: dir })).stdout).toMatch(/^ok +settings +The defaults apply/m);
    const switchedOn = createRepo({ [SETTINGS]: read(SETTINGS).replace(/^# (?=[a-z-]+:(?! \$)| )/gm, '') });
    expect((await runCli(['doctor'], { cwd: switchedOn.dir })).stdout).toMatch(/^ok +settings +The settings file is/m);
  });

  test('overwrites nothing', async () => {
    const { code, stdout, read } = await init([], { [WORKFLOW]: 'mine\n' });
    expect([code, read(WORKFLOW)]).toEqual([0, 'mine\n']);
    expect(stdout).toMatch(/Kept .*workflows.*\nWrote .github\/secondlook.yml/);
  });

  test('outside a repository says so', async () => {
    const { code, stderr } = await runCli(['init'], { cwd: tempDir() });
    expect(code).toBe(2);
    expect(stderr).toContain('not in a git repository');
  });
});

describe('doctor', () => {
  async function doctor({ script = CALLS_TOOLS, files = {}, env = {} }) {
    const [{ github, repo }, chat] = await Promise.all([startPull({ a: 'a\n' }, { b: 'b\n' }), startChat(script)]);
    repo.git('remote', 'add', 'origin', `${github.url}/acme/shop.git`);
    repo.write(files);
    const all = { ...chat.env, ...github.env, GITHUB_TOKEN: github.token, ...env };
    const { code, stdout } = await runCli(['doctor'], { cwd: repo.dir, env: all });
    return { code, lines: stdout.trim().split('\n') };
  }

  test('passes a sound set-up', async () => {
    const { code, lines } = await doctor({});
    expect(lines.map((line) => line.split(/ +/, 2).join(' '))).toEqual(
      ['git', 'settings', 'key', 'model', 'forge'].map((check) => `ok ${check}`),
    );
    expect(code).toBe(0);
  });

  test.each([
    [/settings .*min-severity/, { files: { [SETTINGS]: 'min-severty: high\n' } }],
    [/key .*GEMINI_API_KEY/, { env: { SECONDLOOK_MODEL: 'gemini', SECONDLOOK_BASE_URL: '' } }],
    [/model .*Turn on tool calling/, { script: [{ text: 'Hello.' }] }],
    [/forge .*token/, { env: { GITHUB_TOKEN: 'expired-0123456789' } }],
  ])('fails with %s, and runs the other checks', async (message, setup) => {
    const { code, lines } = await doctor(setup);
    expect(lines.filter((line) => line.startsWith('FAIL'))).toEqual([expect.stringMatching(message)]);
    expect([code, lines.length]).toEqual([2, 5]);
  });
});

test("the pre-commit hook's command stops a commit at a serious finding in what is staged", async () => {
  const [{ entry, args }] = parse(readFileSync('.pre-commit-hooks.yaml', 'utf8'));
  const [repo, chat] = [createRepo({ a: 'a\n' }), await startChat()];
  const hook = () => runCli([...entry.split(' ').slice(1), ...args], { cwd: repo.dir, env: chat.env });
  repo.write({ 'b.js': '<<<<<<< HEAD\none();\n=======\ntwo();\n>>>>>>> topic\n' });
  expect((await hook()).code).toBe(0);
  repo.git('add', 'b.js');
  expect((await hook()).code).toBe(1);
});
