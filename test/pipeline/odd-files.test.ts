import { chmodSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { LIMITS } from '../../src/core/limits.ts';
import { finding, submit } from '../support/chat.ts';
import { numberedLines } from '../support/repo.ts';
import { createChange, MEAN, meanFinding, reasonsOf, review, statusesOf } from '../support/review.ts';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const source = (value) => `// caf\u00e9\nfirst();\n\nname = "${value}";\nlast();\n`;

test.each([
  ['a byte-order mark', (text) => `\ufeff${text}`, 'inline'],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n'), 'inline'],
  ['no final newline', (text) => text.replace('\nlast();\n', ''), 'inline'],
  ['a lone CR, a form feed and U+2028', (text) => text.replace('first', 'a\rb\fc\u2028d'), 'inline'],
  ['Latin-1', (text) => Buffer.from(text, 'latin1'), 'inline'],
  ['a first byte of 0xFF', (text) => Buffer.from(`\xff${text}`, 'latin1'), 'inline'],
  ['UTF-16', (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`), 'summary'],
  ['big-endian UTF-16', (text) => utf16(`\ufeff${text}`).swap16(), 'summary'],
  ['UTF-16 with no mark', (text) => utf16(`// plain ${text}`), 'summary'],
])('source with %s keeps its line numbers', async (_, save, placement) => {
  const repo = createChange(
    { 'odd.js': save(source('old')), 'mean.js': MEAN.before },
    { 'odd.js': save(source('Jos\u00e9')), 'mean.js': MEAN.after },
  );
  const script = [submit([meanFinding(), finding({ path: 'odd.js', quote: 'name = "Jos\u00e9";' })])];
  const { sent, outcome, findings } = await review(repo, script);

  expect(sent).toContain('\n4 +name = "Jos\u00e9";\n');
  expect(outcome).toBe('reviewed');
  expect(findings).toMatchObject([
    { path: 'mean.js', line: 3, placement: 'inline' },
    { path: 'odd.js', startLine: 4, line: 4, placement },
  ]);
});

test('odd names are kept to the letter', async () => {
  const names = [
    'say "hi".js',
    'r\u00e9sum\u00e9.js',
    '日本/語.js',
    'a b/c d.js ',
    'a\tb.js',
    'a\nb.js',
    'a\\b.js',
    '-rf',
    'b/a.js',
  ];
  const repo = createChange({}, Object.fromEntries(names.map((name, index) => [name, `first();\nrun(${index});\n`])));
  const script = [submit(names.map((path, index) => finding({ path, quote: `run(${index});` })))];
  const { files, findings } = await review(repo, script);

  expect(files.map(({ path }) => path).sort()).toEqual(names.toSorted());
  expect(findings).toMatchObject(names.toSorted().map((path) => ({ path, line: 2, placement: 'inline' })));
});

test('what has no code to read is listed with its reason, and costs the others nothing', async () => {
  const png = (byte) => Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0, byte]);
  const repo = createChange({
    'mean.js': MEAN.before,
    "it's a logo.png": png(1),
    'old.js': numberedLines(20),
    'run.sh': 'run\n',
    'saved.txt': 'the same text\n',
  });
  chmodSync(join(repo.dir, 'run.sh'), 0o755);
  symlinkSync('mean.js', join(repo.dir, 'link'));
  mkdirSync(join(repo.dir, 'module'));
  repo.git('update-index', '--add', '--cacheinfo', `160000,${repo.sha()},module`);
  repo.commit({
    'mean.js': MEAN.after,
    "it's a logo.png": png(2),
    'archive.js': gzipSync('data'),
    'old.js': null,
    'new.js': numberedLines(20),
    'saved.txt': utf16('\ufeffthe same text\n'),
    'huge.json': 'x'.repeat(LIMITS.fileBytes + 1),
    'one-line.json': 'x'.repeat(LIMITS.fileBytes - 1),
  });
  const result = await review(repo, [submit([meanFinding()])]);

  expect(result).toMatchObject({ outcome: 'reviewed', findings: [{ path: 'mean.js', line: 3 }] });
  expect(reasonsOf(result)).toEqual({
    "it's a logo.png": 'binary',
    'archive.js': 'binary',
    'new.js': 'renamed from old.js, with no edits',
    'run.sh': 'only its mode changed',
    'saved.txt': 'its text did not change',
    link: 'symbolic link',
    module: 'submodule',
    'huge.json': 'too large (the limit is 4 MB)',
    'one-line.json': 'minified, or its lines are too long',
  });
  expect(result.sent).not.toContain('value1');
});

test('an empty file is listed, whether it comes or goes', async () => {
  expect(reasonsOf(await review(createChange({}, { a: '' })))).toEqual({ a: 'empty' });
  expect(reasonsOf(await review(createChange({ a: '' }, { a: null })))).toEqual({ a: 'empty' });
});

test('a rename shows only its edits, and a finding under the old name gets the new one', async () => {
  const text = numberedLines(200);
  const repo = createChange({ 'old.js': text }, { 'old.js': null, 'new.js': text.replace('= 150;', '= -1;') });
  const { sent, findings } = await review(repo, [submit([finding({ path: 'old.js', quote: 'value150 = -1' })])]);
  expect(sent).toContain('new.js (renamed from old.js)');
  expect(sent.match(/^\d+ \+.*/gm)).toEqual(['150 +const value150 = -1;']);
  expect(findings).toMatchObject([{ path: 'new.js', line: 150, placement: 'inline' }]);
});

test('a deleted file is reviewed, with comments on its old lines', async () => {
  const repo = createChange({ 'mean.js': MEAN.after }, { 'mean.js': null });
  const { findings } = await review(repo, [submit([meanFinding({ suggestion: 'return 0;' })])]);
  expect(findings).toMatchObject([{ line: 3, side: 'LEFT', placement: 'inline', suggestion: undefined }]);
});

test('a link that becomes a file is reviewed, and the next file keeps its own patch', async () => {
  const repo = createChange({ 'mean.js': MEAN.before });
  repo.git('switch', '--quiet', 'main');
  symlinkSync('mean.js', join(repo.dir, 'a.js'));
  repo.commit({});
  repo.git('switch', '--quiet', '--force-create', 'topic');
  rmSync(join(repo.dir, 'a.js'));
  repo.commit({ 'a.js': 'run();\n', 'mean.js': MEAN.after });

  const { findings } = await review(repo, [submit([finding({ path: 'a.js', quote: 'run();' }), meanFinding()])]);
  expect(findings).toMatchObject([1, 3].map((line) => ({ line, placement: 'inline' })));
});

test('a line that is cut is owned up to', async () => {
  const result = await review(createChange({}, { 'a.py': `run()\ndata = "${'x'.repeat(50_000)}"\n` }));
  expect(result.files).toEqual([{ path: 'a.py', status: 'reviewed', reason: '1 line cut at 5,000 characters' }]);
  expect(result.sent.length).toBeLessThan(20_000);
});

test('an object that git has lost fails its own file, and the review is partial', async () => {
  const repo = createChange({ 'mean.js': MEAN.before }, { 'lost.js': 'run();\n', 'mean.js': MEAN.after });
  rmSync(join(repo.dir, '.git/objects', repo.sha('HEAD:lost.js').replace(/../, '$&/')));
  repo.write({ 'lost.js': null });
  const result = await review(repo, [submit([meanFinding()])]);
  expect(result).toMatchObject({ outcome: 'partial', findings: [{ line: 3, placement: 'inline' }] });
  expect(statusesOf(result)).toEqual({ 'lost.js': 'failed', 'mean.js': 'reviewed' });
});

test('the files with a guessed encoding that are not named are counted', async () => {
  const text = (n) => Buffer.from(`// Größe für Straße ${n}\n`, 'latin1');
  const files = Object.fromEntries(Array.from({ length: 7 }, (_, n) => [`${n}.js`, text(n)]));
  const { warnings } = await review(createChange({}, files));
  expect(warnings.slice(5)).toEqual(['The encoding of 2 more files was guessed too.']);
});
