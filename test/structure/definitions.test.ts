import { expect, test, vi } from 'vitest';
import { changedLines } from '../../src/diff/lines.ts';
import { findDefinitions } from '../../src/structure/definitions.ts';
import { commitChange } from './change.ts';

async function definitionsFor(before, after, { maxChars = 6000, search = undefined } = {}) {
  const { files, trees } = await commitChange(before, after);
  const head = { ...trees.head, search: vi.fn(search ?? trees.head.search) };
  const edits = files.map((file) => ({ path: file.path, edits: changedLines(file) }));
  const isShown = (path, line) =>
    edits.some((file) => file.path === path && file.edits.some((each) => each.new === line));
  const found = await findDefinitions(edits, head, { isShown, ignoredAmong: () => new Set(), maxChars });
  return { found, names: found.map(({ path, name }) => `${path} ${name}`), searches: head.search.mock.calls.length };
}

const fn = (name, lines = 1) => `export function ${name}() {\n${'  work();\n'.repeat(lines)}}\n`;

test.each([
  [
    { 'a/lib.ts': fn('load'), 'b/lib.ts': fn('load') },
    { 'app.ts': "import { load } from './b/lib.ts';\nload();\n" },
    'b/lib.ts load',
  ],
  [
    {
      'store.py': 'class Store:\n    def drop_all(self):\n        pass\n',
      'disk.py': 'class Disk:\n    def drop_all(self):\n        pass\n',
    },
    { 'app.py': 'def run(store):\n    store.drop_all()\n' },
    'store.py Store.drop_all',
  ],
  [
    { 'a/read.go': 'package a\nfunc readAll() {\n}\n', 'b/read.go': 'package b\nfunc readAll() {\n}\n' },
    { 'b/run.go': 'package b\nfunc run() {\n\treadAll()\n}\n' },
    'b/read.go readAll',
  ],
  [
    { 'io.h': 'const char *read_all(int fd);\n', 'io.c': 'const char *read_all(int fd)\n{\n  return 0;\n}\n' },
    { 'run.c': '#include "io.h"\nvoid run(void)\n{\n  read_all(1);\n}\n' },
    'io.c read_all',
  ],
  [
    { 'src/cache.rs': 'impl Cache {\n    pub(crate) fn open_at(dir: &str) {\n    }\n}\n' },
    { 'src/run.rs': 'fn run() {\n    cache.open_at("x");\n}\n' },
    'src/cache.rs Cache.open_at',
  ],
  [
    { 'p/Cart.java': 'class Cart {\n    public int totalCents() {\n        return 1;\n    }\n}\n' },
    { 'p/Pay.java': 'class Pay {\n    void run() {\n        cart.totalCents();\n    }\n}\n' },
    'p/Cart.java Cart.totalCents',
  ],
])('finds the definition that is meant, with one search (%#)', async (before, after, expected) => {
  expect(await definitionsFor(before, after)).toMatchObject({ names: [expected], searches: 1 });
});

test.each([
  ['a name from another package', "import { load } from 'yaml';\nload();\n"],
  ['a one-word method of an unknown type', 'thing.save();\n'],
  ['a name in a comment or a string', "// loadAll()\nconst text = 'loadAll()';\n"],
])('shows nothing for %s', async (_, text) => {
  const lib = `${fn('load')}${fn('loadAll')}class Store {\n  save() {\n  }\n}\n`;
  expect((await definitionsFor({ 'src/lib.ts': lib }, { 'app.ts': text })).names).toEqual([]);
});

test('needs no search for a definition in the same file, and shows its comment', async () => {
  const before = `/** Never null. */\n${fn('load')}\n`;
  const { found, searches } = await definitionsFor({ 'a.ts': before }, { 'a.ts': `${before}load();\n` });
  expect([found[0].lines.join('\n'), searches]).toEqual([before.trim(), 0]);
});

test('cuts a long definition, and gives a small budget to the source before the test', async () => {
  const before = { 'lib.ts': fn('loadAll', 500) + fn('makeFake', 500) };
  const after = { 'a.test.ts': 'makeFake();\n', 'z.ts': 'loadAll();\n' };
  const { found } = await definitionsFor(before, after, { maxChars: 1000 });
  expect(found).toMatchObject([{ name: 'loadAll', firstLine: 1, continuesTo: 502 }]);
  expect((await definitionsFor(before, after, { maxChars: 100 })).found).toEqual([]);
});

test('goes on when the search fails', async () => {
  const search = () => Promise.reject(new Error('Too costly'));
  const result = await definitionsFor({ 'lib.ts': fn('loadAll') }, { 'a.ts': 'loadAll();\n' }, { search });
  expect(result).toMatchObject({ found: [], searches: 1 });
});
