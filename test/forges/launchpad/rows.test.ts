import { expect, test } from 'vitest';
import { finding } from '../../support/chat.ts';
import { numberedLines } from '../../support/repo.ts';
import { AFTER, BEFORE, MEAN, startScene } from './scene.ts';

const on = (path, quote, fields = {}) => finding({ path, quote, title: `About ${quote}`, ...fields });
const linesUnder = (proposal) => proposal.shown().map(([line]) => line);
const placements = ({ findings }) => findings.map(({ placement }) => placement);

test('every line of the whole diff counts, whatever it is', async () => {
  const before = {
    '1.bin': '\0a',
    '2.txt': 'no newline',
    '3.js': numberedLines(9, 'moved'),
    '4.sql': '-- a/x\nkeep\n',
    '5.js': 'gone();\n',
  };
  const { proposal, review } = await startScene(before, {
    '1.bin': '\0b',
    '2.txt': 'still none',
    '3.js': null,
    '3 moved.js': `${before['3.js']}moved();\n`,
    '4.sql': '++ b/x\nkeep\nselect 1;\n',
    '5.js': null,
    '6.js': 'one();\r\ntwo();\r\n',
    '7 "é".js': 'quoted();\n',
  });
  await review([
    on('2.txt', 'still none'),
    on('3 moved.js', 'moved();'),
    on('4.sql', 'select 1;'),
    on('5.js', 'gone();'),
    on('6.js', 'two();'),
    on('7 "é".js', 'quoted();'),
  ]);
  expect(linesUnder(proposal)).toEqual(['+still none', '+moved();', '+select 1;', '-gone();', '+two();', '+quoted();']);
  for (const [line, text] of proposal.shown()) expect(text).toContain(`About ${line.slice(1)}`);
});

test('finds the right one of two equal lines when the target has moved the first onto the number of the second', async () => {
  const after = BEFORE.replace(/const value(10|30) = \d+;/g, 'close(file);');
  const { proposal, review, push } = await startScene(undefined, { 'a.js': after });
  push({ 'a.js': numberedLines(20, 'upstream') + BEFORE }, 'main');

  const { findings } = await review([on('a.js', 'close(file);', { line: 30 })]);
  const rows = proposal.preview.text.toString().split('\n');
  expect(findings).toMatchObject([{ line: 30, placement: 'inline' }]);
  expect(Object.keys(proposal.comments[0].inline)).toEqual([String(rows.lastIndexOf('+close(file);') + 1)]);
});

test('a range goes under its last line, and deleted code and context have rows too', async () => {
  const after = BEFORE.replace('const value10 = 10;', 'open();\nread();').replace('const value30 = 30;\n', '');
  const { proposal, review } = await startScene(undefined, { 'a.js': after });
  await review([on('a.js', 'open();\nread();'), on('a.js', 'const value30 = 30;'), on('a.js', 'const value32 = 32;')]);
  expect(linesUnder(proposal)).toEqual(['+read();', '-const value30 = 30;', ' const value32 = 32;']);
});

test('findings on one line are joined, worst first', async () => {
  const { proposal, review } = await startScene();
  await review([MEAN, { ...MEAN, severity: 'critical', category: 'security', title: 'Leaks the total' }]);
  expect(proposal.shown()).toEqual([
    [`+${MEAN.quote}`, expect.stringMatching(/Leaks the total.*---.*Division by zero/s)],
  ]);
});

test('an edit that the target already has is not in the preview, so its finding is in the main comment', async () => {
  const { proposal, review, push } = await startScene(undefined, { 'a.js': `${AFTER}last();\n` });
  push({ 'a.js': AFTER }, 'main');
  expect(placements(await review([MEAN, on('a.js', 'last();')]))).toEqual(['summary', 'inline']);
  expect(linesUnder(proposal)).toEqual(['+last();']);
  expect(proposal.comments[0].body).toContain('[High · bug] Division by zero\na.js:20\n\nAn empty list gives NaN.');
});

test('finds its line between conflict markers', async () => {
  const { proposal, review, push } = await startScene();
  push({ 'a.js': BEFORE.replace('value20 = 20', 'other = 0') }, 'main');
  const { warnings, sent } = await review([MEAN]);
  expect(linesUnder(proposal)).toEqual([`+${MEAN.quote}`]);
  expect(warnings).toEqual(['The branch has conflicts with its target.']);
  expect(sent).not.toContain('<<<<<<<');
});

test.each([
  ['5,000 lines', 'x\n'.repeat(5000)],
  ['512 KiB', `${'x'.repeat(1023)}\n`.repeat(512)],
  ['a form feed, which the page and the mail count differently', 'one\n\f\ntwo\n'],
])('a finding past %s is in the main comment', async (_, filler) => {
  const after = { 'a.js': AFTER, 'filler.lock': filler, 'z.js': 'last();\n' };
  const { proposal, review } = await startScene(undefined, after);
  expect(placements(await review([MEAN, on('z.js', 'last();')]))).toEqual(['inline', 'summary']);
  expect(linesUnder(proposal)).toEqual([`+${MEAN.quote}`]);
  expect(proposal.comments[0].body).toContain('About last();\nz.js:1');
});

test('row 5,000 is the last that is inline', async () => {
  // A new file has six lines of header.
  const { proposal, review } = await startScene(undefined, { 'z.js': `${'x\n'.repeat(4993)}shown();\ncut();\n` });
  await review([on('z.js', 'shown();'), on('z.js', 'cut();')]);
  expect(Object.keys(proposal.comments[0].inline)).toEqual(['5000']);
});

test('when the preview diff cannot be read, the findings are posted all the same', async () => {
  const { launchpad, proposal, review } = await startScene();
  launchpad.fail(/diff_text/, { status: 404 });
  expect(placements(await review([MEAN]))).toEqual(['summary']);
  expect(proposal.comments[0].body).toMatch(/Note: No finding is inline.*Division by zero/s);
});
