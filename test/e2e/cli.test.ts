import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { startChat, submit } from '../support/chat.ts';
import { startPull } from '../support/github/index.ts';
import { runCli, start } from '../support/process.ts';
import { tempDir } from '../support/repo.ts';
import { MEAN, meanChange, meanFinding } from '../support/review.ts';

async function startScene(script = [submit([meanFinding()])]) {
  const [repo, chat] = [meanChange({ 'docs/a.md': 'a\n' }), await startChat(script)];
  const run = (args = [], { env = {}, ...options } = {}) =>
    runCli(['review', ...args], { cwd: repo.dir, env: { ...chat.env, ...env }, ...options });
  return { repo, chat, run };
}

describe('the report', () => {
  test('is Markdown in a pipe, with the progress on standard error', async () => {
    const { code, stdout, stderr } = await (await startScene()).run();
    expect(code).toBe(0);
    expect(stdout).toMatch(/^## secondlook\n.*### The result is wrong\n\n`mean.js:3`/s);
    expect(stderr).toContain('Reviewing 1 file with openai/scripted\n');
    expect(stdout).not.toContain('Reviewing');
  });

  test('as JSON has the fields of the contract', async () => {
    const { stdout } = await (await startScene()).run(['--format', 'json']);
    expect(JSON.parse(stdout)).toMatchObject({
      version: 1,
      outcome: 'reviewed',
      summary: 'Changes the code.',
      findings: [{ path: 'mean.js', start_line: 3, line: 3, side: 'RIGHT', placement: 'inline', severity: 'high' }],
      files: [{ path: 'mean.js', status: 'reviewed' }],
      usage: { requests: 1, input_tokens: expect.any(Number), cached_tokens: 0, output_tokens: 20 },
    });
  });

  test('goes to --output in the format of its extension, and is no part of the next review', async () => {
    const { repo, run } = await startScene();
    expect((await run(['--output', 'out.sarif'])).stdout).toBe('');
    expect(JSON.parse(readFileSync(join(repo.dir, 'out.sarif'), 'utf8')).runs[0].results).toHaveLength(1);

    await run(['--output', 'out.sarif', '--format', 'json']);
    const { files } = JSON.parse(readFileSync(join(repo.dir, 'out.sarif'), 'utf8'));
    expect(files).toEqual([{ path: 'mean.js', status: 'reviewed' }]);
  });

  test.each([
    [{}, false],
    [{ FORCE_COLOR: '1' }, true],
    [{ FORCE_COLOR: '1', NO_COLOR: '1' }, false],
  ])('for a terminal, with %o, has colour: %s', async (env, colour) => {
    const { stdout } = await (await startScene()).run(['--format', 'terminal'], { env });
    expect(stdout).toContain('return total / values.length;');
    expect(stdout.includes('\x1b[')).toBe(colour);
  });
});

describe('targets', () => {
  test.each([['HEAD'], ['main..topic'], ['main...topic'], ['--base main'], ['-C docs'], ['--diff -']])(
    'review %s',
    async (args) => {
      const { repo, run } = await startScene();
      const { stdout } = await run([...args.split(' '), '--format', 'json'], { input: repo.git('diff', 'main') });
      expect(JSON.parse(stdout).findings).toMatchObject([{ path: 'mean.js', line: 3, placement: 'inline' }]);
    },
  );

  test('with nothing to review, no model is called', async () => {
    const { chat, run } = await startScene();
    const { code, stdout } = await run(['--staged', '--format', 'json']);
    expect([code, JSON.parse(stdout).outcome, chat.requests]).toEqual([0, 'skipped', []]);
  });

  test('a pull request is posted to only with --post', async () => {
    const { github, pull } = await startPull({ 'mean.js': MEAN.before }, { 'mean.js': MEAN.after });
    const chat = await startChat([submit([meanFinding()])]);
    const options = { cwd: tempDir(), env: { ...chat.env, ...github.env, GITHUB_TOKEN: github.token } };
    const url = `${github.url}/acme/shop/pull/1/files?diff=split#diff-1`;

    expect((await runCli(['review', url], options)).stdout).toContain('`mean.js:3`');
    expect(github.writes).toEqual([]);
    expect((await runCli(['review', url, '--post'], options)).code).toBe(0);
    expect(pull.reviewComments).toMatchObject([{ path: 'mean.js', line: 3 }]);

    const missing = await runCli(['review', `${github.url}/acme/shop/pull/9`], options);
    expect([missing.code, missing.stdout]).toEqual([2, '']);
  });
});

describe('exit codes', () => {
  test.each([
    ['critical', 0],
    ['high', 1],
    ['low', 1],
  ])('a high finding with --fail-on %s gives %i', async (severity, code) => {
    expect((await (await startScene()).run(['--fail-on', severity])).code).toBe(code);
  });

  test('a partial review gives 3, over 1, and still prints its report', async () => {
    const { repo, chat, run } = await startScene();
    repo.commit({ 'other/big.js': Array.from({ length: 900 }, (_, n) => `refused(${n});\n`).join('') });
    chat.script = ({ text }) =>
      text.includes('refused(450)') ? { status: 400, body: { error: { message: 'No.' } } } : submit([meanFinding()]);
    const { code, stdout } = await run(['--fail-on', 'low', '--format', 'json', '--context-window', '8000']);
    expect(code).toBe(3);
    expect(JSON.parse(stdout)).toMatchObject({ outcome: 'partial', findings: [{ path: 'mean.js' }] });
  });

  test('a refused key gives 3 and one line with the fix, without the key', async () => {
    const key = 'not-a-real-key-0123456789';
    const { run } = await startScene([{ status: 401, body: { error: { message: `Incorrect API key: ${key}` } } }]);
    const { code, stdout, stderr } = await run(['--format', 'json'], { env: { OPENAI_API_KEY: key } });
    expect([code, JSON.parse(stdout).outcome]).toEqual([3, 'failed']);
    expect(stderr).toMatch(/\nsecondlook: .*OPENAI_API_KEY.*\n$/);
    expect(stdout + stderr).not.toContain(key);
  });

  test.each([
    ['no-such-ref', /no-such-ref/],
    ['--base nowhere', /nowhere/],
    ['--base=--output=stolen', /--output=stolen/],
    ['https://github.com/acme/shop/issues/1', /should end in \/pull\/NUMBER/],
    ['HEAD --staged', /Give only one/],
    ['--post', /Give the URL/],
    ['--diff mean.js', /not a unified diff/],
    ['--diff missing.diff', /no such file/],
    ['--format yaml', /terminal, markdown, json, sarif/],
    ['--fail-on severe', /--fail-on is "severe", but must be one of critical/],
    ['--concurrency 0', /1 or more/],
    ['--model nobody/x', /gemini/],
    ['--stagd', /Did you mean --staged/],
    ['--output docs', /it is a folder/],
    ['--replay mean.js', /not a trace/],
    ['--config mean.js', /mean\.js/],
    ['-C missing', /not a folder/],
  ])('review %s gives 2 and one line', async (args, message) => {
    const { chat, run } = await startScene();
    const { code, stdout, stderr } = await run(args.split(' '));
    expect([code, stdout, chat.requests]).toEqual([2, '', []]);
    expect(stderr).toMatch(/^secondlook: .*\n$/);
    expect(stderr).toMatch(message);
  });

  test('with no key, it names the variables', async () => {
    const { code, stderr } = await runCli(['review'], { cwd: meanChange().dir });
    expect(code).toBe(2);
    expect(stderr).toMatch(/^secondlook: .*GEMINI_API_KEY.*\n$/);
  });
});

test.each([
  ['with a newline', 'file-key-0123456789\n'],
  ['with a byte-order mark and CRLF', '\ufefffile-key-0123456789\r\n\r\n'],
  ['as UTF-16', Buffer.from('\ufefffile-key-0123456789\r\n', 'utf16le')],
  ['as a shell line', '# Mine\nexport OPENAI_API_KEY="file-key-0123456789"\n'],
])('a key file %s is read, and never reviewed', async (_, content) => {
  const { repo, chat, run } = await startScene();
  writeFileSync(join(repo.dir, 'token.txt'), content);
  await run(['--api-key-file', 'token.txt']);
  expect(chat.requests[0].headers.authorization).toBe('Bearer file-key-0123456789');
  expect(chat.requests[0].raw).not.toMatch(/file-key|token\.txt/);
});

test('Ctrl-C stops a review, and leaves no file behind', async () => {
  const { github } = await startPull({ 'mean.js': MEAN.before }, { 'mean.js': MEAN.after });
  const chat = await startChat(() => new Promise(() => {}));
  const temp = tempDir();
  const env = { ...chat.env, ...github.env, GITHUB_TOKEN: github.token, TMPDIR: temp };
  const { child, done } = start('cli.js', ['review', `${github.url}/acme/shop/pull/1`, '--output', 'out.md'], {
    cwd: temp,
    env,
  });
  await vi.waitUntil(() => chat.requests.length, 60_000);
  expect(readdirSync(temp)).toHaveLength(1);

  child.kill('SIGINT');
  expect((await done).code).toBe(130);
  expect(readdirSync(temp)).toEqual([]);
});

test('--version is that of the package', async () => {
  expect((await runCli(['--version'])).stdout).toBe(`${manifest.version}\n`);
});

test('the manual has each option of review, and no other', async () => {
  const { stdout } = await runCli(['review', '--help']);
  const offered = [...stdout.matchAll(/^ {2}(?:-\w, )?(-[\w-]+)/gm)].map(([, flag]) => flag);
  const documented = [...readFileSync('docs/cli.md', 'utf8').matchAll(/^\| `(-[\w-]+)/gm)].map(([, flag]) => flag);
  expect(new Set([...documented, '--help', '--version'])).toEqual(new Set(offered));
});
