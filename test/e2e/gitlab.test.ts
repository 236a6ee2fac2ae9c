import { execFile } from 'node:child_process';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, inject, it } from 'vitest';
import { parse } from 'yaml';
import { finding, startChat, submit } from '../support/chat.ts';
import { pipelineEnv, startMergeRequest } from '../support/gitlab/index.ts';
import { runCli } from '../support/process.ts';
import { cleanEnv, createRepo, tempDir } from '../support/repo.ts';

const CODE = 'const mean = total / count;';

async function start(fields?) {
  const scene = await startMergeRequest({ 'README.md': 'Shop\n' }, { 'a.js': `${CODE}\n` }, fields);
  const chat = await startChat([submit([finding({ path: 'a.js', quote: CODE, title: 'Division by zero' })])]);
  const run = (args, env = scene.gitlab.env) => runCli(args, { cwd: scene.repo.dir, env: { ...chat.env, ...env } });
  return { ...scene, chat, run };
}

it('posts a review with the job that init writes', async () => {
  const { repo, request, chat, run } = await start({ server: { prefix: '/gitlab' } });
  repo.git('remote', 'add', 'origin', 'git@gitlab.com:acme/shop.git');
  const { stdout } = await run(['init', '--model', 'openai/scripted', '--action', 'acme/secondlook@main'], {});
  expect(stdout).toMatch(/include.*\.gitlab\/secondlook\.gitlab-ci\.yml.*GITLAB_TOKEN.*OPENAI_API_KEY/s);
  expect(['.gitlab/secondlook.yml', '.github'].map((path) => existsSync(join(repo.dir, path)))).toEqual([true, false]);

  const job = parse(readFileSync(join(repo.dir, '.gitlab/secondlook.gitlab-ci.yml'), 'utf8')).secondlook;
  expect(job).toMatchObject({
    resource_group: expect.stringContaining('$CI_MERGE_REQUEST_IID'),
    variables: { SECONDLOOK_REPOSITORY: 'https://github.com/acme/secondlook.git' },
  });
  const published = createRepo();
  cpSync(inject('dist'), join(published.dir, 'dist'), { recursive: true });
  published.commit({});
  const local = { SECONDLOOK_REPOSITORY: published.dir, SECONDLOOK_BASE_URL: chat.url, TMPDIR: tempDir() };
  const env = { ...cleanEnv, ...pipelineEnv(request), ...job.variables, ...local };
  await promisify(execFile)('sh', ['-ec', job.script.join('\n')], { cwd: tempDir(), env });
  expect(request.threads).toMatchObject([{ notes: [{ body: expect.stringContaining('Division by zero') }] }]);
});

it('skips a draft in its pipeline, but reviews it when given its URL', async () => {
  const { gitlab, request, run } = await start({ draft: true });
  expect(await run(['review', '--post'], pipelineEnv(request))).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/draft/),
  });
  expect(gitlab.writes).toEqual([]);
  await run(['review', request.url, '--post']);
  expect(request.threads).toHaveLength(1);
});

it('exits with 2 and one line for a missing or wrong token, and prints a review that it may not post', async () => {
  const { gitlab, request, chat, run } = await start();
  const post = (GITLAB_TOKEN) => run(['review', '--post'], { ...pipelineEnv(request), GITLAB_TOKEN });
  for (const [token, message] of [
    ['', /Set GITLAB_TOKEN.*job token/],
    ['wrong-token-value', /401.*wrong or has expired/],
  ]) {
    const { code, stderr } = await post(token);
    expect([code, ...stderr.trim().split('\n')]).toEqual([2, expect.stringMatching(message)]);
  }
  expect(chat.requests).toEqual([]);

  expect(await post(gitlab.addToken({ scopes: ['read_api', 'read_repository'] }))).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('Division by zero'),
    stderr: expect.stringMatching(/not posted.*scope "api"/),
  });
});

it('writes a Code Quality report with no token', async () => {
  const { gitlab, request, run } = await start();
  const env = { ...pipelineEnv(request), GITLAB_TOKEN: '' };
  const { stdout } = await run(['review', '--base', 'main', '--format', 'codequality'], env);
  expect(JSON.parse(stdout)).toMatchObject([{ description: 'Division by zero', location: { path: 'a.js' } }]);
  expect(gitlab.requests).toEqual([]);
});

it('has doctor check the token and its scope', async () => {
  const { gitlab, repo, run } = await start({ server: { prefix: '/gitlab' } });
  repo.git('remote', 'add', 'origin', `${gitlab.url}/${gitlab.project}.git`);
  const check = async (env) => /^.* forge .*/m.exec((await run(['doctor'], { ...gitlab.env, ...env })).stdout)[0];
  expect(await check({})).toMatch(/^ok .*merge requests of acme\/backend\/shop\.$/);
  expect(await check({ GITLAB_TOKEN: gitlab.addToken({ scopes: ['read_api'] }) })).toMatch(/^note .*scope "api"/);
  expect(await check({ GITLAB_TOKEN: '' })).toMatch(/^FAIL .*Set GITLAB_TOKEN/);
  expect(await check({ GITLAB_URL: '' })).toMatch(/^note .*not a known forge.*GITLAB_URL/);
});
