import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { finding, startChat, submit } from '../support/chat.ts';
import { cleanEnv, tempDir } from '../support/repo.ts';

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
