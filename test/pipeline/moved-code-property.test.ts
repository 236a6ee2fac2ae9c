import fc from 'fast-check';
import { expect, test } from 'vitest';
import { showDiff } from '../../src/agent/show-diff.ts';
import { changedLines } from '../../src/diff/lines.ts';
import { numberLine } from '../../src/diff/number.ts';
import { compareTexts } from '../../src/diff/texts.ts';
import { selfContained } from '../../src/pipeline/batch-packing.ts';
import { packBatches, splitBatch } from '../../src/pipeline/batches.ts';

/** Each takes a line, and gives the lines that stand in its place. */
const EDITS = {
  remove: () => [],
  replace: (line) => [line.replace('(', '(-')],
  insert: (line) => [line.replace('step', 'check'), line],
  indent: (line) => [`  ${line}`],
  tab: (line) => [line.replace(/ (?=\S)/, '\t')],
  pad: (line) => [`${line} `],
};

const blocks = fc.array(
  fc.record({
    size: fc.integer({ min: 6, max: 40 }),
    from: fc.nat(2),
    to: fc.array(fc.nat(2), { minLength: 1, maxLength: 2 }),
    order: fc.nat(),
    indent: fc.constantFrom('', '    '),
    edit: fc.record({ at: fc.nat(), kind: fc.constantFrom(...Object.keys(EDITS)) }),
  }),
  { minLength: 1, maxLength: 6 },
);

/** Moves, copies and edits blocks among three files. `edited` has the calls that are not as they were. */
async function changeOf(specs) {
  const edited = new Set();
  const made = specs.map((spec, id) => {
    const before = Array.from({ length: spec.size }, (_, index) => `    b${id}_step(${index})`);
    const at = spec.edit.at % spec.size;
    const after = before.map((line) => spec.indent + line);
    const lines = EDITS[spec.edit.kind](after[at]);
    for (const line of spec.edit.kind === 'insert' ? [lines[0]] : [before[at], ...lines]) edited.add(line.trim());
    return { ...spec, before, after: after.toSpliced(at, 1, ...lines) };
  });
  const text = (lines) => lines.map((line) => `${line}\n`).join('');
  const diff = async (file) => {
    const before = made.filter(({ from }) => from === file).flatMap((each) => each.before);
    const targets = made.filter(({ to }) => to.includes(file)).sort((a, b) => a.order - b.order);
    const hunks = await compareTexts(text(before), text(targets.flatMap((each) => each.after)));
    return { path: `${file}.py`, oldPath: `${file}.py`, status: 'modified', content: 'text', hunks };
  };
  return { files: (await Promise.all([0, 1, 2].map(diff))).filter(({ hunks }) => hunks.length > 0), edited };
}

function linesShownIn(batch) {
  const { files, abridgement } = selfContained(batch);
  return files.flatMap((file) => showDiff(file, abridgement, { old: new Map(), new: new Map() }).split('\n'));
}

const OPTIONS = { seed: 1, numRuns: Number(process.env.RUNS ?? 150) };

test('each batch shows its own lines that differ from their origin, whatever becomes of the other batches', async () => {
  const cuts = fc.record({ room: fc.constantFrom(150, 400, 9000), split: fc.boolean(), reviewed: fc.nat(5) });
  const property = fc.asyncProperty(blocks, cuts, async (specs, { room, split, reviewed }) => {
    const { files, edited } = await changeOf(specs);
    const packed = packBatches(files.toSpliced(reviewed, 1), room, files);
    for (const batch of split ? packed.flatMap(splitBatch) : packed) {
      const differing = batch.files.flatMap(changedLines).filter(({ text }) => edited.has(text.trim()));
      expect(linesShownIn(batch)).toEqual(expect.arrayContaining(differing.map(numberLine)));
    }
  });
  await fc.assert(property, OPTIONS);
});

test('a line that the change has more often than before is shown as added', async () => {
  const property = fc.asyncProperty(blocks, async (specs) => {
    const { files } = await changeOf(specs);
    const edits = files.flatMap(changedLines);
    const count = (kind, call) => edits.filter((line) => line.kind === kind && line.text.trim() === call).length;
    const gained = edits.map(({ text }) => text.trim()).filter((call) => count('added', call) > count('deleted', call));
    const shown = packBatches(files, 9000).flatMap(linesShownIn);
    expect(shown.map((line) => /^\d+ \+(.*)/.exec(line)?.[1].trim())).toEqual(expect.arrayContaining(gained));
  });
  await fc.assert(property, OPTIONS);
});
