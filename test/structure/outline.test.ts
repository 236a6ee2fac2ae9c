import { expect, test } from 'vitest';
import { outline } from '../../src/structure/outline.ts';
import { plainOutline } from '../../src/structure/plain-outline.ts';
import { SAMPLES } from './samples.ts';

const listed = async (path, text) =>
  (await outline(path, text)).map(
    (each) => `${' '.repeat(each.depth)}${each.kind} ${each.name} ${each.startLine}-${each.endLine}`,
  );

test.each(SAMPLES)('outlines $path, whatever its line endings', async ({ path, text, outline }) => {
  expect(await listed(path, text)).toEqual(outline);
  expect(await listed(path, text.replaceAll('\n', '\r\n'))).toEqual(outline);
});

test('is not misled by code in a string, or by layout', async () => {
  expect(await listed('a.ts', 'function größe() {\nreturn `😀\nfunction fake() {}\n`;\n}\n')).toEqual([
    'function größe 1-5',
  ]);
});

test('goes by layout in a file too big to parse', async () => {
  const text = `function big() {\n${'  work();\n'.repeat(70_000)}}\n`;
  expect(await listed('big.ts', text)).toEqual(['function big 1-70002']);
});

test('follows decorators, grouped constants and typedefs without a grammar', async () => {
  const text = 'typedef struct {\n  int size;\n} Box;\nconst (\n  Limit = 3\n)\n@cache\ndef total():\n  pass\n';
  expect(await listed('a.unknown', text)).toEqual([
    'type Box 1-3',
    ' field size 2-2',
    'constant Limit 5-5',
    'function total 7-9',
  ]);
});

test('survives deep nesting, and parses the next file', async () => {
  await outline('deep.js', `x = ${'['.repeat(100_000)}`);
  expect(await listed('next.js', 'function a() {\nb();\n}\n')).toEqual(['function a 1-3']);
});

test('without a grammar, a label or a macro does not end a C function, and a struct that it returns is no definition', () => {
  const lines = ['struct node *find(int id)', '{', '  if (id) goto out;', '#define MOST 4', 'out:', '  return 0;', '}'];
  expect(plainOutline(lines)).toMatchObject([{ name: 'find', kind: 'function', startLine: 1, endLine: 7 }]);
});

test('without a grammar, a constant whose type is a struct has its own name', () => {
  const lines = ['const struct handler ldap = {', '  connect,', '};', 'extern const struct ssl *backend;'];
  expect(plainOutline(lines).map(({ name }) => name)).toEqual(['ldap', 'backend']);
});
