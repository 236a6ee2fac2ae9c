import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backtest } from '../../src/cli/backtest.ts';
import { UsageError } from '../../src/core/errors.ts';
import { Secrets } from '../../src/safety/secrets.ts';
import { finding, startChat, submit } from '../support/chat.ts';
import { cleanEnv, cloneRepo, createRepo, numberedLines, tempDir } from '../support/repo.ts';
import { resultsIn } from '../support/review.ts';

async function run({ dir }, flags = {}, chat?) {
  const [output, errors] = [[], []];
  const log = (line) => errors.push(line);
  const context = { cwd: dir, env: { ...cleanEnv, ...chat?.env }, secrets: new Secrets({}), warn: log, progress: log };
  const code = await backtest({ format: 'json', ...flags }, { ...context, print: (text) => output.push(text) });
  const text = output.join('');
  return { code, text, errors: errors.join('\n'), json: text.startsWith('{') ? JSON.parse(text) : undefined };
}

const code = (name) => `${name}Fault();\n${numberedLines(9, name)}${name}Other();\n`;

/** Two commits that are blamed later. Their code and the guidance change in between. */
function history() {
  const repo = createRepo({ 'AGENTS.md': 'Earlier guidance.\n' });
  const first = repo.commit({ 'a.js': code('a') }, 'Add a');
  const second = repo.commit({ 'b.js': code('b') }, 'Add b (#7)');
  repo.commit({ 'AGENTS.md': 'Future guidance.\n', 'a.js': `future();\n${code('a')}` }, 'Future work');
  const fixOf = (name, message) => {
    const fixed = readFileSync(join(repo.dir, `${name}.js`), 'utf8').replace('Fault', 'Future');
    return repo.commit({ [`${name}.js`]: fixed }, message);
  };
  const fixes = [fixOf('a', `Repair a\n\nFixes: ${first.slice(0, 9)}`), fixOf('b', 'Repair b\n\nIntroduced in #7')];
  return { ...repo, first, second, fixes };
}

/** Finds the fault in a.js, and something else in b.js. */
const reviewer = ({ text }) =>
  submit([
    finding(text.includes('+bOther') ? { path: 'b.js', quote: 'bOther();' } : { path: 'a.js', quote: 'aFault();' }),
  ]);

test('--list needs no model, and gives full hashes, newest first', async () => {
  const repo = history();
  const { code, json } = await run(repo, { list: true });
  expect(code).toBe(0);
  expect(json).toMatchObject({
    version: 1,
    cases: [
      { commit: repo.second, fixes: [repo.fixes[1]], flagged: null, findings: [] },
      { commit: repo.first, fixes: [repo.fixes[0]] },
    ],
    usage: { requests: 0 },
  });
});

test('only a finding on the fixed lines flags a commit', async () => {
  const [repo, chat] = [history(), await startChat(reviewer)];
  const { json, errors } = await run(repo, {}, chat);
  expect(json.cases).toMatchObject([
    { flagged: false, findings: [{ path: 'b.js', line: 11, on_fixed_lines: false }] },
    { flagged: true, findings: [{ path: 'a.js', line: 1, on_fixed_lines: true }] },
  ]);
  expect(json.usage.input_tokens).toBe(json.cases[0].usage.input_tokens + json.cases[1].usage.input_tokens);
  expect(errors).toContain(`Commit 2 of 2, ${repo.first.slice(0, 7)}`);

  const { text } = await run(repo, { format: 'terminal' }, chat);
  expect(text).toMatch(
    /Add a\n {2}Fixed by \w{10} Repair a\n {2}Flagged \(1 comment, .*\n {2}On the fixed lines: a.js:1/,
  );
  expect(text).toContain('Flagged 1 of 2 commits, with 2 comments in all.');
});

test('the model sees nothing of later history', async () => {
  const calls = [
    ['search', { query: 'uture|bOther', regex: true }],
    ...['a.js', 'AGENTS.md'].map((path) => ['read_file', { path }]),
  ];
  const chat = await startChat([{ calls }, submit()]);
  await run(history(), { limit: '1' }, chat);
  const { text } = chat.requests[1];
  for (const seen of ['Earlier guidance', 'Add b', 'aFault']) expect(text).toContain(seen);
  expect(resultsIn(chat.requests[1])[0]).toContain('bOther();');
  expect(text).not.toMatch(/Future|future\(|Repair/);
});

test('a second run pays only for what is new to that model', async () => {
  const [repo, chat] = [history(), await startChat(reviewer)];
  const requestsFor = async (flags) => {
    chat.requests.length = 0;
    expect((await run(repo, flags, chat)).code).toBe(0);
    return chat.requests.length;
  };
  expect(await requestsFor({ limit: '1' })).toBe(1);
  expect(await requestsFor({})).toBe(1);
  expect(await requestsFor({})).toBe(0);
  expect(await requestsFor({ model: 'openai/another' })).toBe(2);
  expect(await requestsFor({ fresh: true })).toBe(2);

  const saved = readdirSync(join(repo.dir, '.git/secondlook'), { recursive: true }).filter((name) =>
    name.includes(repo.first),
  );
  repo.write(Object.fromEntries(saved.map((name) => [`.git/secondlook/${name}`, '{"vers'])));
  expect(await requestsFor({})).toBe(1);
  expect(repo.git('status', '--porcelain')).toBe('');
});

test('a failed review is not a miss, is not saved, and two of them stop the run', async () => {
  const repo = history();
  repo.commit({}, `Repair more\n\nFixes: ${repo.fixes[0]}`);
  const chat = await startChat([{ status: 401, body: { error: { message: 'Wrong key' } } }]);
  const { code, json } = await run(repo, {}, chat);
  expect([code, chat.requests.length]).toEqual([3, 2]);
  expect(json.cases.map(({ flagged }) => flagged)).toEqual([null, null, null]);

  chat.script = [submit()];
  expect((await run(repo, {}, chat)).json.cases.map(({ flagged }) => flagged)).toEqual([false, false, false]);
});

test('the budget is for the whole run', async () => {
  const usage = { prompt_tokens: 40_000, completion_tokens: 1 };
  const call = {
    id: '1',
    type: 'function',
    function: { name: 'submit_review', arguments: '{"summary":"Fine.","findings":[]}' },
  };
  const message = { role: 'assistant', tool_calls: [call] };
  const chat = await startChat([{ body: { choices: [{ index: 0, message, finish_reason: 'tool_calls' }], usage } }]);
  const { code, json } = await run(history(), { maxTokens: '100000' }, chat);
  expect([code, chat.requests.length]).toEqual([3, 1]);
  expect(json.cases[1].problem).toContain('--max-tokens');
});

test('it warns once that a cost limit cannot be kept for a model with no known price', async () => {
  const [repo, chat] = [history(), await startChat(reviewer)];
  expect((await run(repo, { maxCost: '1' }, chat)).json.warnings).toEqual([expect.stringContaining('price')]);
  expect((await run(repo, { fresh: true }, chat)).json.warnings).toEqual([]);
});

test('settings that were broken then cost only their own commit', async () => {
  const repo = history();
  repo.commit({ '.github/secondlook.yml': 'ignroe: a\n' });
  repo.commit({}, `Repair c\n\nFixes: ${repo.commit({ 'c.js': 'c();\n' })}`);
  const { json } = await run(repo, {}, await startChat(reviewer));
  expect(json.cases).toMatchObject([
    { problem: expect.stringContaining('ignroe') },
    { flagged: false },
    { flagged: true },
  ]);
});

test('a commit is a case only if it came before its fix, in this project', async () => {
  const repo = createRepo({ 'a.js': 'a\n' });
  repo.git('remote', 'add', 'origin', 'https://example.com/our/project.git');
  repo.commit({}, 'Fix a bug in #3');
  repo.commit({}, 'Add it (#3)');
  repo.commit({}, 'Fix a bug in their/project#3\n\nFixes: 1234567');
  repo.commit({}, 'Fix a bug in our/pro#3, and a regression from !3');
  expect((await run(repo, { list: true })).json.cases).toEqual([]);
  const fix = repo.commit({}, 'Fix a bug in our/project#3');
  expect((await run(repo, { list: true })).json.cases).toMatchObject([{ fixes: [fix] }]);
});

test('it says when there is nothing to review, and why', async () => {
  const repo = history();
  const textOf = async (where, flags) => (await run(where, { list: true, format: 'markdown', ...flags })).text;
  expect(await textOf(repo, { since: '2000-01-01' })).not.toMatch(/No commits|shallow|--limit/);
  expect(await textOf(repo, { since: '2999-01-01' })).toContain('No commits since 2999-01-01');
  expect(await textOf(repo, { since: '2999' })).toContain('No commits since 2999-01-01');
  expect(await textOf(repo, { limit: '1' })).toContain('--limit leaves out up to 1 older commit');
  // The oldest commit of this clone is blamed, but its parent is missing.
  expect(await textOf(cloneRepo(repo, '--depth=4'), {})).toMatch(/No commits are blamed.*git fetch --unshallow/s);
});

test('the extension of --output chooses JSON', async () => {
  const output = join(tempDir(), 'cases.json');
  await run(history(), { list: true, format: undefined, output });
  expect(JSON.parse(readFileSync(output, 'utf8')).cases).toHaveLength(2);
});

test.each([{ limit: '0' }, { since: 'last 5' }, { since: '2025-02-30' }])('%o is refused', async (flags) => {
  await expect(run(createRepo({}), flags)).rejects.toThrow(/^--\w+ is ".*", but must be/);
});

test('it needs a repository with a commit', async () => {
  await expect(run({ dir: tempDir() })).rejects.toThrow(UsageError);
  await expect(run(createRepo())).rejects.toThrow('no commits yet');
});
