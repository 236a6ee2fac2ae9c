import { existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { finding, submit } from '../support/chat.ts';
import { tempDir } from '../support/repo.ts';
import { callTools, createChange, meanChange, meanFinding, review } from '../support/review.ts';

const CANARY = 'canary-in-the-coal-mine';

test('no path leads out of the tree', async () => {
  const outside = tempDir();
  const file = join(outside, 'private.txt');
  writeFileSync(file, `password ${CANARY}\n`);
  const repo = createChange({ '.gitignore': 'ignored.txt\n' });
  symlinkSync(file, join(repo.dir, 'link'));
  symlinkSync(outside, join(repo.dir, 'folder'));
  repo.commit({ 'a.js': 'run();\n', 'ignored.txt': `password ${CANARY}\n` });
  repo.git('config', 'test.password', CANARY);

  const up = `../${outside.split('/').at(-1)}/private.txt`;
  const paths = [file, up, `a.js/../${up}`, 'link', 'folder/private.txt', '.git/config', 'ignored.txt', 'HEAD:a.js'];
  const calls = paths.flatMap((path) => [
    ['read_file', { path }],
    ['read_file', { path, revision: 'base' }],
    ['outline', { path }],
    ['list_files', { path }],
    ['list_files', { glob: path }],
    ['search', { query: 'password', glob: path }],
    ['find_line', { path, quote: 'password' }],
  ]);
  const script = [{ calls }, submit(paths.map((path) => finding({ path, quote: 'password' })))];
  const { requests, sent, findings } = await review(repo, script);

  const results = requests[1].messages.filter(({ role }) => role === 'tool').map(({ content }) => content);
  expect(results).toHaveLength(calls.length);
  for (const result of results) expect(result).toMatch(/^(?:There is no such file|Nothing found|The quote is not)/);
  expect(sent).not.toContain(CANARY);
  expect(findings).toEqual([]);
});

test('arguments never become git options or pathspecs', async () => {
  const output = join(tempDir(), 'written');
  const repo = meanChange({ '--help': 'use --no-index here\n', ':(top)x': 'magic\n' });
  const results = await callTools(repo, [
    ['search', { query: '--no-index' }],
    ['read_file', { path: '--help' }],
    ['search', { query: 'magic' }],
    ['search', { query: `--open-files-in-pager=touch ${output}` }],
    ['search', { query: 'use', glob: `--output=${output}` }],
    ['read_file', { path: 'mean.js', revision: `--output=${output}` }],
  ]);
  expect(results).toEqual([
    '--help:1: use --no-index here',
    '1  use --no-index here',
    ':(top)x:1: magic',
    'Nothing found.',
    'Nothing found.',
    expect.stringContaining('Missing or wrong: revision'),
  ]);
  expect(existsSync(output)).toBe(false);
});

test.each(['* diff=custom', '* -diff', '* binary'])("git's settings and %s change nothing", async (attributes) => {
  const repo = meanChange();
  const script = [{ calls: [['search', { query: 'values.length' }]] }, submit([meanFinding()])];
  const plain = await review(repo, script);

  const marker = join(tempDir(), 'ran');
  const programs = ['diff.external', 'diff.custom.command', 'diff.custom.textconv', 'core.fsmonitor', 'core.pager'];
  for (const key of programs) repo.git('config', key, `touch ${marker}`);
  const settings =
    'diff.noprefix=true diff.context=0 diff.suppressBlankEmpty=true color.ui=always color.grep=always ' +
    'grep.column=true grep.patternType=perl core.quotePath=false core.abbrev=5';
  for (const setting of settings.split(' ')) repo.git('config', ...setting.split('='));
  repo.write({ '.gitattributes': attributes });
  const hostile = await review(repo, script, { env: { GIT_EXTERNAL_DIFF: `touch ${marker}`, GIT_DIFF_OPTS: '-u0' } });

  expect(hostile.sent).toBe(plain.sent);
  expect(hostile.findings).toEqual(plain.findings);
  expect(existsSync(marker)).toBe(false);
});
