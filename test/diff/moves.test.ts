import fc from 'fast-check';
import { expect, test } from 'vitest';
import { abridge, isDiffLine, shownLines } from '../../src/diff/abridge.ts';
import { findMoves } from '../../src/diff/moves.ts';
import { compareTexts } from '../../src/diff/texts.ts';

const block = (name, count, indent = '') =>
  Array.from({ length: count }, (_, index) => `${indent}${name}_step(${index + 1});`);

/** The diff of files that are given as `{ path: [lines before, lines after] }`. */
function diffOf(versions) {
  const text = (lines) => lines.map((line) => `${line}\n`).join('');
  const diff = async ([path, [before, after]]) => {
    const hunks = await compareTexts(text(before), text(after));
    return { path, oldPath: path, status: 'modified', content: 'text', hunks };
  };
  return Promise.all(Object.entries(versions).map(diff));
}

function shownIn(files) {
  const abridgement = abridge(files, findMoves(files), () => []);
  return files.map(({ hunks }) => hunks.flatMap((hunk) => shownLines(hunk, abridgement)));
}

const editsIn = (shown) =>
  shown.filter(({ kind }) => kind === 'added' || kind === 'deleted').map(({ kind, text }) => `${kind} ${text.trim()}`);

test('finds a block that moved within a file, and one that moved to another', async () => {
  const [a, b, rest] = [block('a', 10), block('b', 8), block('rest', 30)];
  const files = await diffOf({
    x: [
      [...a, ...rest, ...b],
      [...rest, ...a],
    ],
    y: [['top'], ['top', ...b]],
  });
  expect(findMoves(files).map(({ from, to }) => [...Object.values(from), ...Object.values(to)])).toEqual([
    ['x', 1, 10, 'x', 31, 40],
    ['x', 41, 48, 'y', 2, 9],
  ]);
});

test.each([
  ['a few equal lines', { x: [block('a', 4), []], y: [[], block('a', 4)] }],
  ['braces and blank lines', { x: [Array(9).fill('}'), []], y: [[], Array(9).fill('}')] }],
  ['a copy', { x: [block('a', 9), [...block('a', 9), 'more']], y: [[], block('a', 9)] }],
])('does not take %s for a move', async (_, versions) => {
  expect(findMoves(await diffOf(versions))).toEqual([]);
});

test('shows only what differs, old before new, also in the first and last line', async () => {
  const before = ['function pay(order) {', ...block('pay', 60), 'return total(order); }'];
  const after = before
    .with(0, 'function pay(order, tax) {')
    .with(20, 'charge_twice();')
    .with(-1, 'return total(order, tax); }')
    .toSpliced(40, 1);
  const [origin, destination] = shownIn(await diffOf({ x: [before, []], y: [[], after] }));

  expect(origin.map(({ kind }) => kind)).toEqual(['moved-out']);
  expect(editsIn(destination)).toEqual([
    'deleted function pay(order) {',
    'added function pay(order, tax) {',
    'deleted pay_step(20);',
    'added charge_twice();',
    'deleted pay_step(40);',
    'deleted return total(order); }',
    'added return total(order, tax); }',
  ]);
  expect(destination.length).toBeLessThan(35);
});

test('a line that is indented otherwise than the rest of its block has changed', async () => {
  const after = block('a', 12, '    ').with(6, '        a_step(7);');
  const [, destination] = shownIn(await diffOf({ x: [block('a', 12), []], y: [[], after] }));
  expect(editsIn(destination)).toEqual(['deleted a_step(7);', 'added a_step(7);']);
});

test('code that is only wrapped stays in sight, once', async () => {
  const [shown] = shownIn(await diffOf({ x: [block('a', 30), ['if (ready) {', ...block('a', 30, '  '), '}']] }));
  expect(editsIn(shown)).toEqual(['added if (ready) {', 'added }']);
  expect(shown.filter(isDiffLine)).toHaveLength(32);
});

test.each([
  ['a tab for a space', '\ta_step(7);'],
  ['a space at the end', ' a_step(7); '],
])('a moved line with %s has changed', async (_, line) => {
  const before = block('a', 12, ' ');
  const [, destination] = shownIn(await diffOf({ x: [before, []], y: [[], before.with(6, line)] }));
  expect(editsIn(destination)).toEqual(['deleted a_step(7);', 'added a_step(7);']);
});

test.each([
  ['down past a line', [...block('a', 6), 'unlock();'], ['unlock();', ...block('a', 6, '  ')]],
  ['up past a line', ['lock();', ...block('a', 6)], [...block('a', 6, '  '), 'lock();']],
  ['past a line that is indented too', [...block('a', 6), 'unlock();'], ['  unlock();', ...block('a', 6, '  ')]],
])('a block that is indented and goes %s is shown as moved', async (_, before, after) => {
  const [shown] = shownIn(await diffOf({ x: [before, after] }));
  expect(shown.map(({ kind }) => kind)).toContain('moved-out');
});

test('says so where a part of a moved block went elsewhere', async () => {
  const [first, part, last] = [block('first', 8), block('part', 6), block('last', 8)];
  const files = await diffOf({ x: [[...first, ...part, ...last], []], y: [[], [...first, ...last]], z: [[], part] });
  const remarks = shownIn(files)[1].filter(({ kind }) => kind === 'moved-out');
  expect(remarks.map(({ move }) => move.to.path)).toEqual(['z']);
});

test('however blocks are shuffled and edited, every line that is new or gone is shown', async () => {
  const edit = fc.record({ at: fc.nat(), kind: fc.constantFrom('replace', 'insert', 'remove') });
  const piece = fc.record({
    size: fc.integer({ min: 1, max: 25 }),
    from: fc.nat(1),
    to: fc.nat(1),
    order: fc.nat(),
    indent: fc.constantFrom('', '  '),
    edits: fc.array(edit, { maxLength: 3 }),
  });
  const property = fc.asyncProperty(fc.array(piece, { maxLength: 8 }), async (pieces) => {
    const blocks = pieces.map((each, id) => {
      const before = [...block(`b${id}`, each.size), '}', ''];
      const after = before.map((line) => line && each.indent + line);
      for (const [index, { at, kind }] of each.edits.entries()) {
        const added = kind === 'remove' ? [] : [`b${id}_step(edit${index});`];
        after.splice(at % each.size, kind === 'insert' ? 0 : 1, ...added);
      }
      return { ...each, before, after };
    });
    const versions = [0, 1].map((file) => [
      blocks.filter(({ from }) => from === file).flatMap(({ before }) => before),
      blocks
        .filter(({ to }) => to === file)
        .sort((a, b) => a.order - b.order)
        .flatMap(({ after }) => after),
    ]);
    const [before, after] = [0, 1].map((side) => versions.flatMap((each) => each[side]).map((line) => line.trim()));
    const only = (kind, lines, others) =>
      lines.filter((line) => line.includes('step') && !others.includes(line)).map((line) => `${kind} ${line}`);

    const shown = editsIn(shownIn(await diffOf({ x: versions[0], y: versions[1] })).flat());
    expect(shown).toEqual(expect.arrayContaining([...only('deleted', before, after), ...only('added', after, before)]));
  });
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 200) });
});
