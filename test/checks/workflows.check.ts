import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { finding, submit } from '../support/chat.ts';
import { startPull } from '../support/github/index.ts';
import { startModelServer } from '../support/model-servers.ts';
import { runCli } from '../support/process.ts';
import { createRepo } from '../support/repo.ts';
import { createRunner } from './act.ts';

const read = (path) => readFileSync(path, 'utf8');
const FOUND = submit([finding({ path: 'a.js', quote: 'bug();' })]);

const WORKFLOWS = {
  README: async () => /```yaml\n(.*?)```/s.exec(read('README.md'))[1],
  async init() {
    const { dir } = createRepo({ a: 'a\n' });
    await runCli(['init'], { cwd: dir });
    return read(join(dir, '.github/workflows/secondlook.yml'));
  },
  gate: async () => read('examples/workflows/gate.yml'),
};

async function start(name, fields = {}) {
  const workflow = await WORKFLOWS[name]();
  const scene = await startPull({ 'a.js': 'one();\n' }, { 'a.js': 'one();\nbug();\n' }, fields);
  const model = await startModelServer(({ raw }) =>
    raw.includes('submit_answer') ? { calls: [['submit_answer', { body: 'An empty list.' }]] } : FOUND,
  );
  const act = createRunner(workflow, scene.github, { SECONDLOOK_BASE_URL: model.url });

  /** Adds how often the model was `asked`. */
  async function send(event, payload, options?) {
    // act ignores `types`, so that part of GitHub's decision is checked here.
    const { types } = parse(workflow).on[event] ?? {};
    if (types) expect(types).toContain(payload.action);
    const before = model.requests.length;
    const result = await act(event, payload, options);
    return { ...result, asked: model.requests.length - before };
  }
  return { ...scene, send };
}

describe.each(Object.keys(WORKFLOWS))('the workflow of %s', (name) => {
  /** The exit code of a review while the finding is open. */
  const code = name === 'gate' ? 1 : 0;

  test('follows a pull request from draft to review, push, new base and questions', async () => {
    const { pull, push, repo, send } = await start(name, { draft: true });
    const changed = (action, fields?) => send('pull_request', pull.event(action, fields));
    const say = (text) => send('issue_comment', pull.commentEvent('maintainer', text));
    expect(await changed('opened')).toMatchObject({ code: 0, ran: true, asked: 0 });
    pull.draft = false;
    expect(await changed('ready_for_review')).toMatchObject({ code, asked: 1 });
    push({ 'b.js': 'two();\n' });
    expect(await changed('synchronize')).toMatchObject({ code, asked: 1 });
    expect(await changed('reopened')).toMatchObject({ code, ran: true, asked: 0 });
    const newTitle = await changed('edited', { changes: { title: { from: 'Old' } } });
    expect(newTitle).toMatchObject({ code, ran: name === 'gate', asked: 0 });

    expect(await say('/review full')).toMatchObject({ code, asked: 1 });
    expect(await say('Looks good.')).toMatchObject({ code: 0, ran: false });
    expect(await say('/ask Why?')).toMatchObject({ code: 0, asked: 1 });
    expect(pull.comments.at(-1).body).toContain('An empty list.');
    const onDiff = [
      () => pull.replyEvent(pull.reviewComments[0], 'maintainer', 'Which input breaks this?'),
      () => pull.lineCommentEvent('maintainer', '/ask Who calls this?', { path: 'b.js', line: 1 }),
    ];
    for (const post of onDiff) {
      expect(await send('pull_request_review_comment', post())).toMatchObject({ code: 0, asked: 1 });
      expect(pull.reviewComments.at(-1).body).toContain('An empty list.');
    }

    repo.git('branch', 'lower', 'feature~1');
    const stacked = pull.repository.openPull({ head: 'feature', base: 'lower' });
    await send('pull_request', stacked.event('opened'));
    expect(stacked.reviewComments).toEqual([]);
    stacked.base = 'main';
    const retargeted = stacked.sync().event('edited', { changes: { base: { ref: { from: 'lower' } } } });
    expect(await send('pull_request', retargeted)).toMatchObject({ code, asked: 1 });
  });

  test("does what its notice for a fork's pull request says", async () => {
    const { github, pull, push, send } = await start(name, { fork: true });
    const GITHUB_TOKEN = github.addToken({ permissions: { contents: 'read', pull_requests: 'read' } });
    const noKey = () => send('pull_request', pull.event(), { secrets: { GITHUB_TOKEN, GEMINI_API_KEY: '' } });
    expect(await noKey()).toMatchObject({ code, asked: 0, log: expect.stringMatching(/comment \/review.*by hand/) });

    expect(await send('issue_comment', pull.commentEvent('maintainer', '/review'))).toMatchObject({ code, asked: 1 });
    push({ 'b.js': 'two();\n' });
    expect(await send('workflow_dispatch', { inputs: { 'pr-number': '1' } })).toMatchObject({ code, asked: 1 });
    expect(pull.reviewComments).toHaveLength(1);
    pull.resolve(pull.reviewComments[0], 'maintainer');
    expect(await noKey()).toMatchObject({ code: 0, asked: 0 });
  });
});

test('the gate passes in the merge queue, and uploads only where code scanning is available', async () => {
  const { pull, send } = await start('gate');
  expect(await send('merge_group', { action: 'checks_requested' })).toMatchObject({ code: 0, ran: true, asked: 0 });

  const open = (options?) => send('pull_request', pull.repository.openPull({ head: 'feature' }).event(), options);
  const vars = { CODE_SCANNING: 'true' };
  expect((await open()).log).not.toContain('Uploaded results');
  expect((await open({ vars })).log).toContain('Uploaded results: 1');
  pull.repository.private = false;
  expect((await open()).log).toContain('Uploaded results: 1');
});

test('the gate passes a clean change though its upload is refused', async () => {
  const { pull, repo, send } = await start('gate');
  repo.commit({ 'a.js': 'one();\nfine();\n' });
  const options = { vars: { CODE_SCANNING: 'true' }, env: { NO_CODE_SECURITY: '1' } };
  const { code, log } = await send('pull_request', pull.sync().event(), options);
  expect(log).toContain('Code Security must be enabled');
  expect(code).toBe(0);
});

test('zizmor finds nothing in the workflows, and does find a planted mistake', () => {
  const audit = (...paths) => {
    const args = ['--offline', '--format=plain', '--config=.github/zizmor.yml', ...paths];
    return spawnSync('zizmor', args, { encoding: 'utf8' });
  };
  const inFolder = (folder) => readdirSync(folder).map((name) => join(folder, name));
  const { status, stdout } = audit('action.yml', ...inFolder('.github/workflows'), ...inFolder('examples/workflows'));
  expect(status, stdout).toBe(0);

  const unsafe = `${read('examples/workflows/secondlook.yml')}      - run: echo \${{ github.event.comment.body }}\n`;
  expect(audit(join(createRepo({ 'unsafe.yml': unsafe }).dir, 'unsafe.yml')).stdout).toContain('template-injection');
});
