import { expect, test } from 'vitest';
import { PRIVATE_KEY, TOKENS } from '../safety/samples.ts';
import { finding, submit } from '../support/chat.ts';
import { createChange, review } from '../support/review.ts';

const found = ({ findings }) =>
  findings.map(({ path, line, severity, title }) => `${path}:${line} ${severity} ${title}`);
const CONFLICT = 'a();\n<<<<<<< HEAD\nb();\n=======\nc();\n>>>>>>> topic\n';

test('secrets, conflict markers and reordering characters are found in code, even if the model fails', async () => {
  const repo = createChange(
    {},
    {
      'token.js': `run();\nconst token = '${TOKENS.github}';\n`,
      'key.txt': `\n\n${PRIVATE_KEY}\n`,
      '.env': 'DEBUG=1\nDB_PASSWORD=h7Gq0sPw91xZr4\n',
      'dist/app.js': `use('${TOKENS.stripe}');\n${CONFLICT}`,
      'merge.js': CONFLICT,
      'trojan.js': 'if (level !== "user\u202e \u2066// admin\u2069") {}\n',
    },
  );
  const result = await review(repo, [{ text: 'Hm.' }]);

  expect(result.outcome).toBe('failed');
  expect(found(result)).toEqual([
    '.env:2 critical A secret is committed',
    'dist/app.js:1 critical A secret is committed',
    'key.txt:3 critical A secret is committed',
    'token.js:2 critical A secret is committed',
    'merge.js:2 high A merge conflict is unresolved',
    'trojan.js:1 high A hidden character reorders this line',
  ]);
  const shown = JSON.stringify(result.report) + result.sent;
  for (const secret of [TOKENS.github, TOKENS.stripe, 'h7Gq0sPw91xZr4', PRIVATE_KEY.split('\n')[1]]) {
    expect(shown).not.toContain(secret);
  }
});

test('what is old, deleted, ignored or only looks alike is not reported', async () => {
  const old = `old = '${TOKENS.github}';\n`;
  const repo = createChange(
    { 'kept.js': old, 'gone.js': `${old}${CONFLICT}`, '.github/secondlook.yml': 'ignore: fixtures/' },
    {
      'kept.js': `${old}run();\n`,
      'gone.js': 'run();\n',
      'fixtures/a.js': old,
      'README.rst': 'Heading\n=======\n>>>>>>>>>>>>\n<<<<<<< >>>>>>>\n>>> 1 + 1\n',
      'docs.md': `${'AKIA'}IOSFODNN7EXAMPLE and ghp_${'x'.repeat(36)}\n`,
      '.env': 'API_KEY=your-key-goes-here\nTOKEN=\n',
      'hebrew.js': "say('שלום\u200f');\n",
    },
  );
  expect(found(await review(repo))).toEqual([]);
});

test("a model's echo of a check is dropped, but not its other finding on that line", async () => {
  const repo = createChange({}, { 'a.js': `get('http://a.test', '${TOKENS.github}');\n` });
  const titles = ['Hard-coded token', 'The request is not encrypted'];
  const script = [submit(titles.map((title) => finding({ path: 'a.js', quote: "get('http://a.test'", title })))];
  expect(found(await review(repo, script))).toEqual([
    'a.js:1 critical A secret is committed',
    'a.js:1 high The request is not encrypted',
  ]);
});

test('a file full of secrets gets five findings, each with an id of its own', async () => {
  const { findings } = await review(createChange({}, { 'a.txt': `${TOKENS.github}\n`.repeat(100) }));
  expect(findings.map(({ line }) => line)).toEqual([1, 2, 3, 4, 5]);
  expect(new Set(findings.map(({ id }) => id)).size).toBe(5);
});

test('a conflict marker that was there before the change is not reported', async () => {
  expect(found(await review(createChange({ 'a.js': CONFLICT }, { 'a.js': `run();\n${CONFLICT}` })))).toEqual([]);
});

test("one check's finding hides neither another check's nor the model's on another line", async () => {
  const repo = createChange({}, { 'a.js': `${CONFLICT}use('${TOKENS.github}');\nlog(password);\n` });
  const script = [submit([finding({ path: 'a.js', quote: 'log(password);', title: 'The password is logged' })])];
  expect((await review(repo, script)).findings.map(({ line }) => line).sort()).toEqual([2, 7, 8]);
});
