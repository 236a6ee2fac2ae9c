import { createPatch } from 'diff';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseHunks } from '../../src/diff/parse.ts';
import { widenHunks } from '../../src/structure/widen.ts';
import { splitLines } from '../../src/util/decode.ts';
import { numberedLines } from '../support/repo.ts';
import { commitChange } from './change.ts';
import { SAMPLES } from './samples.ts';

const steps = (name, count) => Array.from({ length: count }, (_, index) => `  ${name}(${index + 1});\n`).join('');
const fn = (name, count) => `function ${name}() {\n${steps(name, count)}}\n`;
const ranges = (hunks) => hunks.map(({ lines }) => [lines[0].new, lines.at(-1).new]);
/** The functions stand on lines 1-102, 103-134 and 135-236. */
const THREE = fn('first', 100) + fn('second', 30) + fn('third', 100);

async function edited(before, after, path = 'a.ts') {
  const { files } = await commitChange({ [path]: before }, { [path]: after });
  return files[0];
}

test.each(SAMPLES)('shows the whole function in $path', async ({ path, text, outline }) => {
  const [start, end] = outline
    .find((line) => /total/i.test(line))
    .match(/\d+/g)
    .map(Number);
  const lines = splitLines(text);
  const indent = /^\s*/.exec(lines[end - 2])[0];
  const file = (value) =>
    [
      ...lines.slice(0, end - 1),
      ...Array(10).fill(''),
      `${indent}run(${value});`,
      ...lines.slice(end - 1),
      ...Array(99).fill(''),
    ].join('\n');
  const hunks = await widenHunks(await edited(file(1), file(2), path), file(2), 50);
  expect(ranges(hunks)).toEqual([[start, end + 13]]);
});

test('merges the hunks of one function', async () => {
  const after = THREE.replace('second(5)', 'x()').replace('second(25)', 'y()');
  const file = await edited(THREE, after);
  expect(file.hunks).toHaveLength(2);
  expect(ranges(await widenHunks(file, after, 100))).toEqual([[103, 134]]);
});

test('gives a long function its signature and the lines nearest the edit', async () => {
  const after = THREE.replace('third(50)', 'x()');
  const hunks = await widenHunks(await edited(THREE, after), after, 21);
  expect(ranges(hunks)).toEqual([
    [135, 135],
    [172, 198],
  ]);
});

test('widens to a test case, not to its suite', async () => {
  const before = `describe('all', () => {\n${steps('a', 100)}  it('one', () => {\n${steps('b', 20)}  });\n});\n`;
  const after = before.replace('b(10)', 'x()');
  expect(ranges(await widenHunks(await edited(before, after), after, 200))).toEqual([[102, 123]]);
});

test('shows a short file whole, and a long text as it came', async () => {
  for (const [count, shown] of [
    [40, [1, 40]],
    [400, [17, 23]],
  ]) {
    const after = steps('a', count).replace('a(20)', 'x()');
    expect(ranges(await widenHunks(await edited(steps('a', count), after, 'a.txt'), after, 500))).toEqual([shown]);
  }
});

test('stops at the edit of a hunk that is not under review', async () => {
  const after = THREE.replace('second(5);', 'x();\n  y();').replace('second(25)', 'z()');
  const file = await edited(THREE, after);
  const hunks = await widenHunks({ ...file, hunks: file.hunks.slice(1) }, after, 100, file.hunks);
  expect(ranges(hunks)).toEqual([
    [103, 103],
    [110, 135],
  ]);
  expect(hunks[1].lines[0]).toEqual({ kind: 'context', text: '  second(6);', old: 109, new: 110 });
});

test('leaves hunks alone that belong to another version of the file', async () => {
  const file = await edited(THREE, THREE.replace('second(5)', 'x()'));
  expect(await widenHunks(file, fn('other', 120), 100)).toEqual(file.hunks);
});

test('widened lines match both versions, keep every edit, and stay in budget', async () => {
  const edit = fc.record({ at: fc.nat(300), remove: fc.nat(4), add: fc.nat(4), reviewed: fc.boolean() });
  const sizes = fc.array(fc.nat(70), { minLength: 1, maxLength: 6 });
  const property = fc.asyncProperty(
    sizes,
    fc.array(edit, { minLength: 1 }),
    fc.nat(150),
    fc.nat(3),
    async (sizes, edits, budget, context) => {
      const before = splitLines(sizes.map((size, index) => fn(`f${index}`, size)).join(''));
      const after = [...before];
      for (const { at, remove, add } of edits)
        after.splice(at % (after.length + 1), remove, ...splitLines(steps(`new${at}`, add)));
      const text = (lines) => lines.map((line) => `${line}\n`).join('');
      const all = parseHunks(splitLines(createPatch('a.ts', text(before), text(after), '', '', { context })));
      const hunks = all.filter((_, index) => edits[index]?.reviewed);
      const file = { path: 'a.ts', oldPath: 'a.ts', status: 'modified', content: 'text', hunks };

      const widened = await widenHunks(file, text(after), budget, all);

      for (const { lines } of widened) {
        const [old, current] = ['added', 'deleted'].map((kind) => lines.filter((line) => line.kind !== kind));
        expect(old.map((line) => [line.old, line.text])).toEqual(
          old.map((_, at) => [lines[0].old + at, before[lines[0].old + at - 1]]),
        );
        expect(current.map((line) => [line.new, line.text])).toEqual(
          current.map((_, at) => [lines[0].new + at, after[lines[0].new + at - 1]]),
        );
      }
      const [given, shown] = [hunks, widened].map((each) => each.flatMap((hunk) => hunk.lines));
      const isEdit = (line) => line.kind !== 'context';
      expect(shown.filter(isEdit)).toEqual(given.filter(isEdit));
      expect(shown).toEqual(expect.arrayContaining(given));
      expect(shown.length - given.length).toBeLessThanOrEqual(budget);
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 300 });
});

test('hundreds of edits among thousands of definitions do not stall it', async () => {
  const before = fn('first', 30) + numberedLines(30_000);
  const after = before.replace('first(15)', 'first(0)').replace(/00 = /g, '$&-');
  const hunks = await widenHunks(await edited(before, after), after, 10_000);
  expect(ranges(hunks)[0]).toEqual([1, 32]);
  expect(hunks).toHaveLength(301);
});
