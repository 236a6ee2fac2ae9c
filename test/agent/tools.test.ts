import { expect, test } from 'vitest';
import { submit } from '../support/chat.ts';
import { numberedLines } from '../support/repo.ts';
import { callTools, createChange, MEAN, meanChange, resultsIn, review } from '../support/review.ts';

const TREE = { 'src/a.ts': 'alpha(1)\n', 'src/deep/b.ts': 'alpha.beta\n', 'src/c.py': 'Alpha\n', 'srcs/d.ts': '' };

/** Follows a tool's own notes to the end, and gives all the lines. */
async function readAll(repo, name, args, options) {
  const lines = [];
  const script = (request) => {
    const [result] = resultsIn(request);
    if (!result) return { calls: [[name, args]] };
    lines.push(...result.split('\n').filter((line) => !line.startsWith('[Cut')));
    const [, field, next] = /(offset|start_line) (\d+)\.\]$/.exec(result) ?? [];
    return field ? { calls: [[name, { ...args, [field]: Number(next) }]] } : submit();
  };
  const { requests } = await review(repo, script, { options: { 'max-turns': 50, ...options } });
  expect(requests.length).toBeGreaterThan(2);
  return lines;
}

test('list_files narrows by folder and by glob', async () => {
  const queries = [
    { path: 'src' },
    { glob: '*.ts' },
    { path: './src/', glob: 'deep/*' },
    { glob: '!*.ts' },
    { path: 'x' },
  ];
  const calls = queries.map((args) => ['list_files', args]);
  expect(await callTools(meanChange(TREE), calls)).toEqual([
    'src/a.ts\nsrc/c.py\nsrc/deep/b.ts',
    'src/a.ts\nsrc/deep/b.ts\nsrcs/d.ts',
    'src/deep/b.ts',
    'mean.js\nsrc/c.py',
    'Nothing found.',
  ]);
});

test.each([128_000, 6000])('the pages of a list and of a file leave nothing out in a window of %d', async (size) => {
  const paths = Array.from({ length: 250 }, (_, n) => `many/a-file-with-a-long-name-${1000 + n}.txt`);
  const repo = meanChange({ 'long.js': numberedLines(500), ...Object.fromEntries(paths.map((path) => [path, ''])) });
  const options = { 'context-window': size };

  expect(await readAll(repo, 'list_files', { path: 'many' }, options)).toEqual(paths);
  const lines = await readAll(repo, 'read_file', { path: 'long.js' }, options);
  expect(lines.map((line) => Number.parseInt(line, 10))).toEqual(Array.from({ length: 500 }, (_, n) => n + 1));
});

test('read_file reads either version, across a rename and a deletion', async () => {
  const repo = createChange(
    { 'mean.js': MEAN.before, 'old.js': numberedLines(9), 'gone.js': 'bye\n' },
    { 'mean.js': MEAN.after, 'old.js': null, 'new.js': numberedLines(9), 'gone.js': null },
  );
  const calls = [
    { path: 'mean.js', start_line: 2, end_line: 2 },
    { path: 'mean.js', start_line: 2, end_line: 2, revision: 'base' },
    { path: 'new.js', start_line: 9, end_line: 99, revision: 'base' },
    { path: 'gone.js', revision: 'base', start_line: null },
    { path: 'gone.js' },
    { path: 'mean.js', start_line: 50 },
    { path: 'lib/mean.js' },
  ].map((args) => ['read_file', args]);

  expect(await callTools(repo, calls)).toEqual([
    '2    const total = sum(values);',
    '2    if (values.length === 0) return 0;',
    '9  const value9 = 9;',
    '1  bye',
    expect.stringContaining('revision "base"'),
    'The file has 4 lines.',
    expect.stringContaining('such as mean.js'),
  ]);
});

test('search takes text or a pattern, and explains a bad one', async () => {
  const calls = [
    { query: 'alpha(' },
    { query: '(?i)^alpha\\b(?!\\()', regex: true },
    { query: 'alpha', glob: 'src/deep/**' },
    { query: 'alpha(', regex: true },
    { query: 'a\nb' },
  ].map((args) => ['search', args]);

  expect(await callTools(meanChange(TREE), calls)).toEqual([
    'src/a.ts:1: alpha(1)',
    'src/c.py:1: Alpha\nsrc/deep/b.ts:1: alpha.beta',
    'src/deep/b.ts:1: alpha.beta',
    expect.stringContaining('The pattern cannot be used'),
    'Search for one line at a time.',
  ]);
});

test('search says when it was cut, and shows the matching part of a long line', async () => {
  const repo = meanChange({ 'long.js': numberedLines(500), 'wide.js': `${'x, '.repeat(9000)}needle\n` });
  const [many, wide] = await callTools(repo, [
    ['search', { query: 'const value' }],
    ['search', { query: 'needle' }],
  ]);
  expect(many.split('\n')).toHaveLength(31);
  expect(many).toMatch(/\[Cut: there may be more matches/);
  expect(wide).toMatch(/^wide.js:1: ….{40}needle$/);
});

test('outline and find_line give line numbers', async () => {
  const calls = [
    ['outline', { path: 'mean.js' }],
    ['find_line', { path: 'mean.js', quote: 'const total' }],
    ['find_line', { path: 'mean.js', quote: 'return 0;' }],
    ['find_line', { path: 'src/a.ts', quote: 'alpha(1)' }],
    ['find_line', { path: 'mean.js', quote: 'nowhere' }],
  ];
  expect(await callTools(meanChange(TREE), calls)).toEqual([
    '1-4 function mean',
    'Lines 2-2: a comment can go here.',
    'Lines 2-2 (deleted, old numbers): a comment can go here.',
    expect.stringContaining('Lines 1-1: outside the diff'),
    expect.stringContaining('not found'),
  ]);
});

test('arguments of any type and size get a short answer', async () => {
  const odd = [null, 7, -1.5, true, [], { toString: 1 }, '\0', '!', '{[(', 'x'.repeat(100_000)];
  const fields = [
    'path',
    'glob',
    'query',
    'quote',
    'start_line',
    'end_line',
    'offset',
    'symbol',
    'context',
    'findings',
    'fixed',
  ];
  const calls = ['list_files', 'read_file', 'search', 'outline', 'find_line', 'validate_review'].flatMap((name) =>
    odd.map((value) => [name, Object.fromEntries(fields.map((field) => [field, value]))]),
  );
  const options = { 'context-window': 10_000_000, 'max-tokens': 50_000_000 };
  const results = await callTools(meanChange(), calls, { options });
  expect(results).toHaveLength(calls.length);
  expect(results.filter((text) => text.length === 0 || text.length > 17_000)).toEqual([]);
});

const CART = 'class Cart {\n  // In cents.\n  total() {\n    return 1;\n  }\n}\n';
const ORDER = 'class Order {\n  total() {\n    return 2;\n  }\n}\n';

test('read_file reads one definition by its symbol, in a file or wherever it is', async () => {
  const calls = [
    { path: 'cart.js', symbol: 'total' },
    { symbol: 'Order::total()' },
    { path: 'cart.js', symbol: 'Order.total' },
    { symbol: 'total' },
    { path: 'mean.js', symbol: 'mean', revision: 'base' },
    { symbol: 'nothing' },
    { symbol: '(' },
    {},
  ].map((args) => ['read_file', args]);
  const cart = '2    // In cents.\n3    total() {\n4      return 1;\n5    }';
  const order = '=== order.js\n2    total() {\n3      return 2;\n4    }';

  expect(await callTools(meanChange({ 'cart.js': CART, 'order.js': ORDER }), calls)).toEqual([
    cart,
    order,
    order,
    `=== cart.js\n${cart}\n${order}`,
    expect.stringContaining('return 0;'),
    expect.stringContaining('No definition of nothing'),
    expect.stringContaining('No definition of ('),
    'Give a `path`, a `symbol` or both.',
  ]);
});

test('search shows the enclosing definition, and each nearby line once', async () => {
  const calls = [
    { query: 'return 1', context: 1 },
    { query: 'cents|return 1', regex: true },
    { query: 'return 1', context: 0 },
  ].map((args) => ['search', args]);

  expect(await callTools(meanChange({ 'cart.js': CART }), calls)).toEqual([
    '3    total() {\ncart.js:4:     return 1;  [in Cart.total]\n5    }',
    '1  class Cart {\ncart.js:2:   // In cents.  [in Cart]\n3    total() {\ncart.js:4:     return 1;  [in Cart.total]\n5    }\n6  }',
    'cart.js:4: return 1;  [in Cart.total]',
  ]);
});

test('the pages of a search leave nothing out', async () => {
  const lines = await readAll(meanChange({ 'long.js': numberedLines(75) }), 'search', { query: 'const value' });
  expect(lines.map((line) => Number(line.split(':')[1]))).toEqual(Array.from({ length: 75 }, (_, n) => n + 1));
});
