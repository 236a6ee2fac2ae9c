import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { finding, startChat, submit } from '../support/chat.ts';
import { cleanEnv, createRepo, tempDir } from '../support/repo.ts';

const CASE = {
  name: 'three-calls',
  title: 'Call three things',
  description: '',
  base: { 'a.js': '' },
  head: { 'a.js': 'one();\ntwo();\nthree();\n' },
  defects: [1, 2].map((line) => ({ path: 'a.js', line, problem: `The known defect ${line}.` })),
};

test('the evaluation hides the labels, counts a defect once, and scores again with no model', async () => {
  const findings = ['one', 'two', 'three'].map((name) => finding({ path: 'a.js', quote: `${name}();`, title: name }));
  const judgements = [1, 2, 3].map((comment) => ({
    comment,
    correct: comment < 3,
    defect: comment < 3 ? 1 : 2,
    reason: '',
  }));
  const chat = await startChat([submit(findings), { calls: [['submit_judgements', { judgements }]] }]);
  const folder = tempDir();
  writeFileSync(join(folder, 'cases.json'), JSON.stringify([CASE]));
  const args = [
    ...manifest.scripts.eval.split(' ').slice(1),
    join(folder, 'cases.json'),
    '--out',
    folder,
    '--variants',
    'default',
  ];
  const evaluate = () => promisify(execFile)(process.execPath, args, { env: { ...cleanEnv, ...chat.env } });

  const { stdout } = await evaluate();
  expect(stdout).toContain('| three-calls, default | 1 of 2 (50%) | 2 of 3 (67%) |');
  expect((await evaluate()).stdout).toBe(stdout);
  expect(chat.requests.map(({ text }) => text.includes('The known defect'))).toEqual([false, true]);
});

test('verdicts hold no code, and are scored again without the reports or the clones', async () => {
  const folder = tempDir();
  mkdirSync(join(folder, 'shop'));
  const repo = createRepo({ 'a.js': '' }, join(folder, 'shop'));
  const commit = repo.commit({ 'a.js': 'one();\ntwo();\nthree();\n' });
  const fixes = ['fixed();\ntwo();\nthree();\n', 'fixed();\ntwo();\nfixed();\n'].map((text) =>
    repo.commit({ 'a.js': text }),
  );
  const files = {
    cases: { small: [{ repo: 'acme/shop', commit, fixes }] },
    found: { [fixes[0]]: true, [fixes[1]]: true },
    [commit]: {
      outcome: 'reviewed',
      findings: [{ path: 'a.js', side: 'RIGHT', start_line: 1, line: 2, title: 'one() is wrong' }],
      usage: { requests: 2, input_tokens: 3000, output_tokens: 40 },
    },
  };
  for (const [name, content] of Object.entries(files))
    writeFileSync(join(folder, `${name}.json`), JSON.stringify(content));
  const [cases, found, out] = ['cases', 'found', 'mine'].map((name) => join(folder, `${name}.json`));
  const command = manifest.scripts['eval:regressions'].split(' ').slice(1);
  const run = (...args) => promisify(execFile)(process.execPath, [...command, ...args], { env: cleanEnv });

  await run('verdicts', cases, '--reports', folder, '--clones', folder, '--found', found, '--out', out);
  expect(readFileSync(out, 'utf8')).not.toContain('()');
  rmSync(repo.dir, { recursive: true });
  expect((await run('score', out)).stdout).toContain(
    '| mine, 1 small | 2 of 2 (100%) | 1 of 2 (50%) | 1.0 | 2.0 | no traces | 3,000 | 40 | 0 |',
  );
});
