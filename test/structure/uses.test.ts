import { expect, test, vi } from 'vitest';
import { findUses } from '../../src/structure/uses.ts';
import { commitChange } from './change.ts';
import { SAMPLES } from './samples.ts';

async function usesOf(before, after, { maxChars = 6000, search = undefined } = {}) {
  const { files, trees } = await commitChange(before, after);
  const head = { ...trees.head, search: vi.fn(search ?? trees.head.search) };
  const { uses } = await findUses(
    files,
    { ...trees, head },
    { isShown: (path) => path in after, ignoredAmong: () => new Set(), maxChars },
  );
  return { uses, places: uses.map((use) => `${use.name} ${use.path}`), searches: head.search.mock.calls.length };
}

const fn = (name, parameters = 'a', body = 'a') => `export function ${name}(${parameters}) {\n  return ${body};\n}\n`;
const calls = (name, from = './lib.ts') => `import { ${name} } from '${from}';\n\n${name}(1);\n`;

test.each(SAMPLES)(
  'shows the caller that a new signature in $path breaks, and no other name that is spelled the same',
  async (sample) => {
    const { path, text, edit, caller, stranger } = sample;
    const before = { [path]: text, ...Object.fromEntries([caller, stranger]), 'README.md': 'Call `cart.total(1)`.\n' };
    const { uses, searches } = await usesOf(before, { [path]: text.replace(edit[0], () => edit[1]) });

    expect(uses.map((use) => use.path)).toEqual([caller[0]]);
    const [{ firstLine, lines }] = uses;
    expect(lines.join('\n')).toContain('(7)');
    expect(lines).toEqual(caller[1].split('\n').slice(firstLine - 1, firstLine - 1 + lines.length));
    expect(searches).toBe(1);
  },
);

test('puts what was renamed before a new signature, and that before a new body', async () => {
  const { places } = await usesOf(
    {
      'lib.ts': fn('body') + fn('signature') + fn('renamed') + fn('same'),
      'a.ts': calls('body'),
      'b.ts': calls('signature'),
      'c.ts': calls('renamed'),
      'd.ts': calls('same'),
    },
    { 'lib.ts': fn('body', 'a', '-a') + fn('signature', 'a, b') + fn('other') + fn('same') },
  );
  expect([...new Set(places)]).toEqual(['renamed c.ts', 'signature b.ts', 'body a.ts']);
});

test.each([
  ['deleted', { 'lib.ts': null }],
  ['renamed', { 'lib.ts': null, 'moved.ts': fn('load') }],
])('shows who still imports a %s file', async (_, after) => {
  const { uses } = await usesOf({ 'lib.ts': fn('load'), 'a.ts': calls('load') }, after);
  expect(uses.flatMap((use) => use.lines)).toEqual(['load(1);', "import { load } from './lib.ts';"]);
});

test('shows real code before tests, through an alias, with all its arguments', async () => {
  const aliased = "import { load as get } from './lib.ts';\n\nget(\n  1,\n  2,\n  3,\n);\n";
  const { uses } = await usesOf(
    { 'lib.ts': fn('load'), 'a.test.ts': calls('load'), 'z.ts': aliased },
    { 'lib.ts': fn('load', '') },
  );
  expect(uses.map((use) => use.lines.join(''))).toEqual(['get(  1,  2,  3,);', 'load(1);']);
});

test('finds a constructor by its class, and the overrides of a method', async () => {
  const base = (more) =>
    `class Store:\n    def __init__(self${more}):\n        pass\n    def save(self${more}):\n        pass\n`;
  const { places } = await usesOf(
    {
      'store.py': base(''),
      'a.py': 'from store import Store\n\nStore()\n',
      'b.py': 'import store\nclass Disk(store.Store):\n    """Saves."""\n\n\n    def save(self):\n        pass\n',
    },
    { 'store.py': base(', key') },
  );
  expect(places).toEqual(expect.arrayContaining(['Store a.py', 'save b.py']));
});

test('looks for a private name only where it is visible', async () => {
  const go = (name, body) => `package ${name}\nfunc ${body}\n`;
  const { places } = await usesOf(
    {
      'a/a.go': go('a', 'readAll() {}'),
      'a/b.go': go('a', 'b() {\n\treadAll()\n}'),
      'c/c.go': go('c', 'c() {\n\treadAll()\n}'),
      'a.c': 'static int read_all(void) {\n}\n',
      'b.c': 'void b() {\n  read_all();\n}\n',
    },
    { 'a/a.go': go('a', 'readAll(n int) {}'), 'a.c': 'static int read_all(int n) {\n}\n' },
  );
  expect(places).toEqual(['readAll a/b.go']);
});

test('a common name neither uses up the budget nor hides a rare one', async () => {
  const flood = Array.from({ length: 30 }, (_, index) => [`a${index}.ts`, calls('get') + 'get(2);\n'.repeat(1000)]);
  const { uses, places, searches } = await usesOf(
    { 'lib.ts': fn('get') + fn('rareName'), ...Object.fromEntries(flood), 'z.ts': calls('rareName') },
    { 'lib.ts': fn('get', 'a, b') + fn('rareName', 'a, b') },
    { maxChars: 200 },
  );
  expect(places).toContain('rareName z.ts');
  expect(uses.flatMap((use) => [use.name, use.path, ...use.lines]).join('\n').length).toBeLessThanOrEqual(200);
  expect(searches).toBe(2);
});

test.each([
  ['a new file', { 'new.ts': fn('load') }],
  ['a new function', { 'lib.ts': fn('load') + fn('save') }],
  ['a comment', { 'lib.ts': fn('load').replace('  return', '  // Why.\n  return') }],
  ['a binary file', { 'lib.ts': Buffer.from([1, 0, 2, 0, 0]) }],
])('does not search for %s', async (_, after) => {
  expect(await usesOf({ 'lib.ts': fn('load'), 'a.ts': calls('load') }, after)).toMatchObject({ uses: [], searches: 0 });
});

test('finds nothing when the search fails', async () => {
  const search = () => Promise.reject(new Error('Too costly'));
  const found = await usesOf({ 'lib.ts': fn('load'), 'a.ts': calls('load') }, { 'lib.ts': '' }, { search });
  expect(found).toMatchObject({ uses: [], searches: 1 });
});

test('drops a common name that an import takes from elsewhere, and keeps one that an index file passes on', async () => {
  const { places } = await usesOf(
    {
      'conf/lib.ts': fn('load'),
      'conf/a.ts': calls('load', './index.ts'),
      'b.ts': `import { other } from './conf/other.ts';\n${calls('load', 'yaml')}`,
      'c.ts': `import { other } from './conf/lib.ts';\nimport * as all from 'all';\n${calls('load', './images.ts')}`,
    },
    { 'conf/lib.ts': fn('load', 'a, b') },
  );
  expect(places).toEqual(['load conf/a.ts']);
});

test("drops another module's function that is named like a changed method", async () => {
  const store = (more) => `class Store:\n    def load(self${more}):\n        pass\n`;
  const user = 'import json\nfrom store import Store\n\njson.load(1)\n\n\n\nStore().load()\n';
  const { uses } = await usesOf({ 'store.py': store(''), 'a.py': user }, { 'store.py': store(', key') });
  expect(uses.flatMap((use) => use.lines)).toEqual(['Store().load()']);
});
