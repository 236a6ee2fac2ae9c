import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sourceOf } from '../../src/agent/workspace.ts';
import { findPlaces } from '../../src/findings/place.ts';
import { createChange, openRepository } from '../support/review.ts';

// Few and repeated, and many look like a diff's own syntax.
const TRICKY = [
  '',
  '  ',
  '}',
  '\treturn x;',
  '  return x;',
  '-- a/x',
  '++ b/x',
  '@@ -1 +1 @@',
  '\\ No newline',
  '+x',
  '12: é',
];
const line = fc.oneof(
  fc.constantFrom(...TRICKY, 'diff --git a/x b/x', 'Binary files differ', 'a\rb'),
  fc.nat(60).map((n) => `call(${n});`),
);
const fate = fc.oneof(
  { weight: 12, arbitrary: fc.constant('keep') },
  { weight: 1, arbitrary: fc.array(line, { maxLength: 3 }) },
);
const editedFile = fc.record({
  rows: fc.array(fc.tuple(line, fate), { minLength: 1, maxLength: 70, size: 'max' }),
  eol: fc.constantFrom('\n', '\r\n'),
  finalNewline: fc.tuple(fc.boolean(), fc.boolean()),
});

const FILES = fc.sample(editedFile, { seed: 20_260_101, numRuns: 150 }).map(({ rows, eol, finalNewline }, index) => {
  const sides = [rows.map(([text]) => text), rows.flatMap(([text, fate]) => (fate === 'keep' ? text : fate))];
  const [before, after] = sides.map((lines, side) => lines.join(eol) + (finalNewline[side] ? eol : ''));
  return { path: `file${index}.txt`, LEFT: sides[0], RIGHT: sides[1], before, after };
});

const squeezed = (lines) => lines.join('').replace(/\s/g, '');

/** Each hunk's range on each side, straight from git's headers. */
function hunksByPath(patch) {
  const range = (start, count = '1') => [Number(start), Number(start) + Number(count) - 1];
  const hunks = (text) =>
    [...text.matchAll(/\n@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/g)].map(([, ...at]) => ({
      LEFT: range(at[0], at[1]),
      RIGHT: range(at[2], at[3]),
    }));
  return new Map(`\n${patch}`.split('\ndiff --git a/').map((text) => [text.split(' ')[0], hunks(text)]));
}

test("for random edits diffed by git, a comment's lines hold the quoted text and lie in one hunk", async () => {
  const version = (name) => Object.fromEntries(FILES.map((file) => [file.path, file[name]]));
  const repo = createChange(version('before'), version('after'));
  const repository = openRepository(repo);
  const [base, head] = [repo.sha('main'), repo.sha()];
  const files = await repository.compare(base, head);
  const change = { files, head: repository.snapshot(head), base: repository.snapshot(base) };
  const sources = await Promise.all(FILES.map(({ path }) => sourceOf(change, path)));
  const hunks = hunksByPath(repo.git('diff', 'main'));
  const seen = new Set();

  const quoting = fc.record({
    index: fc.nat(FILES.length - 1),
    from: fc.constantFrom('LEFT', 'RIGHT'),
    offset: fc.nat(1000),
    length: fc.integer({ min: 1, max: 5 }),
    dedent: fc.boolean(),
    hinted: fc.boolean(),
  });
  const property = fc.property(quoting, ({ index, from, offset, length, dedent, hinted }) => {
    const file = FILES[index];
    const start = offset % file[from].length;
    const quoted = file[from].slice(start, start + length);
    fc.pre(quoted.length > 0 && squeezed(quoted.slice(0, 1)) !== '');
    const quote = quoted.map((text) => (dedent ? text.trim() : text)).join('\n');
    const [place] = findPlaces(sources[index], quote, hinted ? start + 1 : undefined);
    if (from === 'RIGHT') expect(place).toBeDefined();
    if (!place) return;

    const held = squeezed(file[place.side].slice(place.startLine - 1, place.line));
    const wanted = squeezed(quoted);
    if (place.exact) expect(held).toBe(wanted);
    // Otherwise the quote is part of a line, or the comment was cut down to its hunk.
    else expect(held.includes(wanted) || wanted.includes(held)).toBe(true);

    const within = (hunk) => hunk[place.side][0] <= place.startLine && place.line <= hunk[place.side][1];
    expect(hunks.get(file.path)?.some(within) ?? false).toBe(place.placement === 'inline');
    seen.add(`${place.side} ${place.placement}`);
  });
  fc.assert(property, { seed: 7, numRuns: 4000 });
  expect([...seen].sort()).toEqual(['LEFT inline', 'RIGHT inline', 'RIGHT summary']);
});
