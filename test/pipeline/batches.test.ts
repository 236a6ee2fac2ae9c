import { expect, test } from 'vitest';
import { finding, submit } from '../support/chat.ts';
import { numberedLines } from '../support/repo.ts';
import { createChange, manyFiles, meanChange, review, statusesOf } from '../support/review.ts';

const SMALL = { options: { 'context-window': 8000, concurrency: 1 } };
const TOO_LONG = { status: 400, body: { error: { code: 'context_length_exceeded', message: 'Too many tokens.' } } };

const filesIn = ({ text }) => [...text.matchAll(/^=== (\S+) \(/gm)].map(([, path]) => path);
const addedIn = (requests) => requests.flatMap(({ text }) => text.match(/^\d+ \+.*/gm) ?? []);
const asAdded = (text) => text.match(/.+/g).map((line, index) => `${index + 1} +${line}`);

/** A model with one finding in each file that it is given. */
const thorough = (request) =>
  submit(filesIn(request).map((path) => finding({ path, quote: `${path.split('/')[0]}_1 = 1;` })));

test('every line reaches the model once, within the window, and one report has all the findings', async () => {
  const files = manyFiles(12, 60);
  const result = await review(createChange({}, files), thorough, { options: { 'context-window': 8000 } });

  expect(result.requests.length).toBeGreaterThan(2);
  for (const { raw } of result.requests) expect(raw.length / 3).toBeLessThan(8000);
  expect(addedIn(result.requests).sort()).toEqual(Object.values(files).flatMap(asAdded).sort());
  expect(result).toMatchObject({ outcome: 'reviewed', summary: 'Changes the code.' });
  expect(result.findings.map(({ path }) => path)).toEqual(Object.keys(files).sort());
});

test('each batch is told what else changed, after a start that they all share', async () => {
  const repo = createChange({ 'AGENTS.md': 'Money is in cents.' }, manyFiles(2, 120));
  const [first, second] = (await review(repo, [submit()], SMALL)).requests;

  expect(first.text).toContain('\npart1/code.js (added)');
  expect(second.text).toContain('\npart0/code.js (added)');
  const start = ({ text }) => text.slice(0, text.indexOf('Title: A change'));
  expect(start(first)).toContain('Money is in cents.');
  expect([start(second), second.tools]).toEqual([start(first), first.tools]);
});

test('the riskiest files go first', async () => {
  const paths = ['docs/guide.md', 'test/other.test.js', 'util/text.js', 'web/login.js'];
  const repo = createChange({}, Object.fromEntries(paths.map((path) => [path, numberedLines(120)])));
  const { requests } = await review(repo, [submit()], SMALL);
  expect(requests.map(filesIn)).toEqual(paths.toReversed().map((path) => [path]));
});

test('a source shares its batch with its test and its folder', async () => {
  const paths = ['a/cart.js', 'a/price.js', 'b/stock.py', 'b/order.py', 'test/cart.test.js', 'test/test_stock.py'];
  const repo = createChange({}, Object.fromEntries(paths.map((path) => [path, numberedLines(40)])));
  const { requests } = await review(repo, [submit()], SMALL);
  expect(requests.map((request) => filesIn(request).sort())).toEqual([
    ['a/cart.js', 'a/price.js', 'test/cart.test.js'],
    ['b/order.py', 'b/stock.py', 'test/test_stock.py'],
  ]);
});

test('batches run side by side, up to the concurrency', async () => {
  const waiting = [];
  let most = 0;
  const script = () =>
    new Promise((answer) => {
      most = Math.max(most, waiting.push(answer));
      if (waiting.length >= 2) for (const each of waiting.splice(0)) each(submit());
    });
  const options = { ...SMALL.options, concurrency: 2 };
  const { outcome, requests } = await review(createChange({}, manyFiles(4, 120)), script, { options });
  expect([outcome, requests.length, most]).toEqual(['reviewed', 4, 2]);
});

test('a huge file is split by its hunks, and a finding in the last part has its own line', async () => {
  const before = numberedLines(3000);
  const after = before.replace(/value(\d*[05]0) =/g, 'edited$1 =');
  const script = ({ text }) =>
    submit(text.includes('edited3000') ? [finding({ path: 'a.js', quote: 'edited3000' })] : []);
  const result = await review(createChange({ 'a.js': before }, { 'a.js': after }), script, SMALL);

  expect(result.requests.length).toBeGreaterThan(2);
  expect(addedIn(result.requests)).toEqual(asAdded(after).filter((line) => line.includes('edited')));
  expect(result).toMatchObject({ outcome: 'reviewed', findings: [{ line: 3000, placement: 'inline' }] });
});

test('a huge hunk is split too, and a finding that each part repeats is there once', async () => {
  const text = numberedLines(600);
  const script = [submit([finding({ path: 'a.js', quote: 'const value7 = 7;' })])];
  const { requests, findings } = await review(createChange({}, { 'a.js': text }), script, SMALL);
  expect(requests.length).toBeGreaterThan(2);
  expect(addedIn(requests)).toEqual(asAdded(text));
  expect(findings).toMatchObject([{ line: 7 }]);
});

test.each([
  ['many files', manyFiles(8, 100)],
  ['one file', manyFiles(1, 800)],
])('a context-length error splits a batch of %s and goes on', async (_, files) => {
  const fits = ({ raw }) => raw.length < 14_000;
  const { outcome, requests } = await review(createChange({}, files), (each) => (fits(each) ? submit() : TOO_LONG));
  expect(fits(requests[0])).toBe(false);
  expect(outcome).toBe('reviewed');
  expect(addedIn(requests.filter(fits)).sort()).toEqual(Object.values(files).flatMap(asAdded).sort());
});

test('long guidance gives way when the window is smaller than we were told', async () => {
  const repo = meanChange({ 'AGENTS.md': 'Money is in cents. '.repeat(2000) });
  const { outcome, requests } = await review(repo, ({ raw }) => (raw.length < 14_000 ? submit() : TOO_LONG));
  expect(outcome).toBe('reviewed');
  expect(requests.at(-1).text).toContain('Money is in cents.');
});

test('a server that finds everything too long is given up on after a few requests', async () => {
  const { outcome, requests, files } = await review(createChange({}, manyFiles(64, 5)), [TOO_LONG]);
  expect(outcome).toBe('failed');
  expect(files.every(({ unreviewed }) => unreviewed)).toBe(true);
  expect(requests.length).toBeLessThan(20);
});

test('lines that are too long for the window cost the other files nothing', async () => {
  const wide = Object.fromEntries([1, 2, 3, 4].map((n) => [`auth${n}/a.py`, `name = "${'語'.repeat(4900)}"\n`]));
  const result = await review(createChange({}, { ...wide, 'notes.md': 'Hello.\n' }), [submit()], SMALL);
  expect(result.outcome).toBe('partial');
  expect(statusesOf(result)).toMatchObject({ 'auth4/a.py': 'failed', 'notes.md': 'reviewed' });
});

test('one failed batch makes the review partial and loses nothing else', async () => {
  const refusal = { status: 400, body: { error: { message: 'Not this one.' } } };
  const script = (request) => (filesIn(request).includes('part1/code.js') ? refusal : thorough(request));
  const { outcome, files, findings } = await review(createChange({}, manyFiles(3, 120)), script, SMALL);

  expect(outcome).toBe('partial');
  expect(files).toMatchObject([
    { status: 'reviewed' },
    { status: 'failed', unreviewed: true, reason: expect.stringContaining('Not this one') },
    { status: 'reviewed' },
  ]);
  expect(findings.map(({ path }) => path)).toEqual(['part0/code.js', 'part2/code.js']);
});

test('a file of which one part failed is not called reviewed', async () => {
  const script = [submit(), { status: 400, body: { error: { message: 'No.' } } }, submit()];
  const { outcome, files } = await review(createChange({}, manyFiles(1, 400)), script, SMALL);
  expect(outcome).toBe('partial');
  expect(files).toMatchObject([{ status: 'failed', reason: expect.stringContaining('Only part of it') }]);
});

test('a refused key ends the review at the first request', async () => {
  const script = [{ status: 401, body: { error: { message: 'Incorrect API key.' } } }];
  const result = await review(createChange({}, manyFiles(3, 120)), script, SMALL);
  expect([result.outcome, result.requests.length]).toEqual(['failed', 1]);
  expect(Object.values(statusesOf(result))).toEqual(['failed', 'failed', 'failed']);
});

test.each([
  ['fast', false, 1],
  ['normal', true, 1],
  ['thorough', true, 2],
])('effort %s: callers are shown %s, in %d requests', async (effort, shown, count) => {
  const repo = meanChange({ 'use.js': "import { mean } from './mean.js';\nshow(mean([]));\n" });
  const { sent, requests } = await review(repo, [submit()], { options: { effort } });
  expect([sent.includes('show(mean([]));'), requests.length]).toEqual([shown, count]);
});
