import { expect, test } from 'vitest';
import { linesOf } from '../../src/diff/lines.ts';
import { coverageAfter, coverageOf } from '../../src/pipeline/coverage.ts';
import { TOKENS } from '../safety/samples.ts';
import { finding, submit } from '../support/chat.ts';
import { callTools, createChange, MemoryDiscussion, openRepository, reasonsOf, review } from '../support/review.ts';

const plot = (run) => ({
  output_type: 'display_data',
  data: { 'image/png': `PLOT${run}`.repeat(2000), source: ['OUTPUT'] },
});
const cell = (code, run = 1) => ({
  cell_type: 'code',
  execution_count: run,
  metadata: {},
  outputs: [plot(run)],
  source: code.split(/(?<=\n)/),
});
const save = (cells, indent = 1) => `${JSON.stringify({ cells, metadata: {}, nbformat: 4 }, null, indent)}\n`;
const SETUP = 'import pandas\nfirst = 1\nsecond = 2\nthird = 3\nfourth = 4\n';
const notebook = (line, run, indent?) =>
  save(
    [...Array.from({ length: 20 }, (_, n) => cell(`plot(${n})`, run)), cell(`${SETUP}${line}\nprint(mean)`, run)],
    indent,
  );

const [OLD, NEW] = ['mean = df["price"].mean()', 'mean = df["price"].sum()'];
const lineOf = (text, part) => text.split('\n').findIndex((line) => line.includes(part)) + 1;
const edited = (indent?) =>
  createChange({ 'a.ipynb': notebook(OLD, 1, indent) }, { 'a.ipynb': notebook(NEW, 2, indent) });
const report = (fields?) => [submit([finding({ path: 'a.ipynb', quote: NEW, suggestion: OLD, ...fields })])];

test('the edited cell is shown whole and as code, and its finding is on the line of the file, with no suggestion', async () => {
  const result = await review(edited(), report({ quote: `${NEW}\nprint(mean)` }));
  const line = lineOf(notebook(NEW, 2), '.sum()');

  expect(result.sent).toContain(`${line} +${NEW}\n`);
  expect(result.sent).toContain(`${line - 6}  # %%\n${line - 5}  import pandas\n`);
  expect(result.sent).not.toMatch(/PLOT|OUTPUT|execution_count|plot\(3\)/);
  expect(result.findings).toMatchObject([
    { startLine: line, line: line + 1, placement: 'inline', suggestion: undefined },
  ]);
});

test("a line of the cell that is outside git's diff gets no inline comment", async () => {
  const { findings } = await review(edited(), report({ quote: 'import pandas' }));
  expect(findings).toMatchObject([{ line: lineOf(notebook(NEW, 2), 'import pandas'), placement: 'summary' }]);
});

test('a notebook that was only run again is skipped, and costs no second review', async () => {
  const rerun = await review(createChange({ 'a.ipynb': notebook(OLD, 1) }, { 'a.ipynb': notebook(OLD, 2) }));
  expect(reasonsOf(rerun)).toEqual({ 'a.ipynb': 'only its outputs or metadata changed' });

  const [repo, discussion] = [edited(), new MemoryDiscussion()];
  await review(repo, report(), { discussion });
  repo.commit({ 'a.ipynb': notebook(NEW, 3) });
  expect(await review(repo, [submit()], { discussion })).toMatchObject({
    requests: [],
    findings: [{ status: 'open' }],
  });
});

test('a notebook that the first release read as JSON is not reviewed again', async () => {
  const [repo, discussion] = [edited(), new MemoryDiscussion()];
  const [file] = await openRepository(repo).compare(...repo.git('rev-parse', 'main', 'HEAD').match(/\w+/g));
  discussion.history.coverage = coverageAfter([coverageOf(file, {}, [])], new Set(linesOf(file.hunks)), '', {});
  for (const _ of ['upgraded', 'run again'])
    expect((await review(repo, [submit()], { discussion })).requests).toEqual([]);

  repo.commit({ 'a.ipynb': notebook('mean = 0', 2) });
  expect((await review(repo, [submit()], { discussion })).sent).toContain('+mean = 0');
});

test('the tools show cells, and no outputs', async () => {
  const results = await callTools(edited(), [
    ['read_file', { path: 'a.ipynb' }],
    ['search', { query: 'sum()' }],
    ['search', { query: 'OUTPUT' }],
  ]);
  expect(results).toEqual([expect.stringContaining('plot(3)\n'), expect.stringContaining(NEW), 'Nothing found.']);
  expect(results[0]).not.toContain('PLOT');
});

test('a new notebook shows its text cells, also those that are saved as one string', async () => {
  const text = save([
    { cell_type: 'markdown', source: ['# Prices'] },
    { ...cell(''), source: `a = 1\n${NEW}` },
  ]);
  const result = await review(createChange({}, { 'a.ipynb': text }), report());
  expect(result.sent).toMatch(/\+# %% \[markdown\]\n\d+ \+# Prices/);
  expect(result.findings).toMatchObject([{ line: lineOf(text, '.sum()'), placement: 'inline' }]);
});

test('a notebook that is saved on one line is read too, and its findings go in the summary', async () => {
  const result = await review(edited(0), report());
  expect(result.sent).toContain(`+${NEW}\n`);
  expect(result.sent).not.toContain('PLOT');
  expect(result.findings).toMatchObject([{ placement: 'summary' }]);
  expect(reasonsOf(result)['a.ipynb']).toContain('saved on one line');
});

test('a cell that only turns from text into code is reviewed', async () => {
  const [before, after] = ['raw', 'code'].map((type) => ({
    'a.ipynb': save([{ cell_type: type, metadata: { tags: ['a', 'b'] }, source: ['wipe()'] }]),
  }));
  expect((await review(createChange(before, after))).sent).toContain('+   "cell_type": "code"');
});

test('a damaged notebook is read as the text that it is', async () => {
  const damaged = save([cell(NEW)]).replace('"source"', `\n${'<'.repeat(7)} HEAD\n"source"`);
  const result = await review(createChange({}, { 'a.ipynb': damaged }));
  expect(result.sent).toContain('"cell_type"');
  expect(result.findings).toMatchObject([{ title: 'A merge conflict is unresolved' }]);
});

test('a secret is found in an output and in a cell, and masked', async () => {
  const text = save([{ ...cell(`login("${TOKENS.github}")`), outputs: [{ text: [TOKENS.stripe] }] }]);
  const result = await review(createChange({}, { 'a.ipynb': text }));
  expect(result.findings.map(({ line }) => line)).toEqual(
    [TOKENS.stripe, TOKENS.github].map((each) => lineOf(text, each)),
  );
  expect(result.sent + JSON.stringify(result.report)).not.toMatch(/ghp_|sk_live/);
});

test.each([
  ['was empty', '', save([cell(NEW)])],
  ['was damaged', `oops\n${save([cell(OLD)])}`, save([cell(NEW, 2)])],
  ['has a number that JSON lacks', save([]), save([cell(NEW)]).replace('"metadata": {}', '"metadata": {"low": NaN}')],
  ['has a picture in its text', save([]), save([cell(`${NEW}\nshow("data:image/png;base64,${'PLOT'.repeat(99)}")`)])],
])('no output is shown of a notebook that %s', async (_, before, after) => {
  const { sent } = await review(createChange({ 'a.ipynb': before }, { 'a.ipynb': after }));
  expect(sent).toContain(`+${NEW}\n`);
  expect(sent).not.toMatch(/PLOT|OUTPUT/);
});

test('a text cell that becomes code and is run is shown, beside an edit elsewhere', async () => {
  const others = (line) => [...Array.from({ length: 9 }, (_, n) => cell(`plot(${n})`)), cell(line)];
  const before = save([{ cell_type: 'markdown', metadata: {}, source: ['wipe()'] }, ...others(OLD)]);
  const { sent } = await review(
    createChange({ 'a.ipynb': before }, { 'a.ipynb': save([cell('wipe()'), ...others(NEW)]) }),
  );
  expect(sent).toMatch(/-# %% \[markdown\]\n\d+ \+# %%\n\d+ {2}wipe\(\)/);
  expect(sent).not.toContain('PLOT');
});

test('a search finds code behind many matches in outputs, with quotation marks, and on one line', async () => {
  const cells = [...Array.from({ length: 80 }, () => cell('run()')), cell(`${NEW}\nsave(OUTPUT)`)];
  const repo = createChange({ 'a.ipynb': save(cells), 'b.ipynb': save(cells, 0) }, { 'c.txt': `${NEW}\n` });
  const [word, quoted] = await callTools(repo, [
    ['search', { query: 'OUTPUT', context: 0 }],
    ['search', { query: 'df["price"]', context: 0 }],
  ]);
  const line = lineOf(save(cells), 'save(OUTPUT)');
  expect(word).toBe(`a.ipynb:${line}: save(OUTPUT)\nb.ipynb:163: save(OUTPUT)`);
  expect(quoted).toBe(`c.txt:1: ${NEW}\na.ipynb:${line - 1}: ${NEW}\nb.ipynb:162: ${NEW}`);
});

test('a secret that moves down in a later push is the same finding, on its new line', async () => {
  const login = cell(`login("${TOKENS.github}")`);
  const [repo, discussion] = [createChange({}, { 'a.ipynb': save([login]) }), new MemoryDiscussion()];
  await review(repo, [submit()], { discussion });
  const later = save([cell('start()'), login]);
  repo.commit({ 'a.ipynb': later });
  const { findings } = await review(repo, [submit()], { discussion });
  expect(findings).toMatchObject([{ status: 'open', line: lineOf(later, 'login') }]);
});

test('a deleted notebook is shown as its cells too', async () => {
  const { sent } = await review(createChange({ 'a.ipynb': save([cell(OLD)]), b: '' }, { 'a.ipynb': null }));
  expect(sent).toContain(`-${OLD}\n`);
  expect(sent).not.toContain('PLOT');
});
