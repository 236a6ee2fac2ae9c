import { describe, expect, test } from 'vitest';
import { cutOff, finding, submit } from '../support/chat.ts';
import { numberedLines } from '../support/repo.ts';
import { callTools, createChange, meanChange, meanFinding, resultsIn, review } from '../support/review.ts';

const invented = (fields?) => meanFinding({ quote: 'launch(missiles);', title: 'Invented', ...fields });
const titles = ({ findings }) => findings.map(({ title }) => title).sort();

test('validate_review says what is wrong, finding by finding, and hands nothing in', async () => {
  const findings = [meanFinding(), invented(), meanFinding({ path: 'no.js' }), meanFinding({ severity: 'dire' })];
  const [bad, good] = await callTools(meanChange(), [
    ['validate_review', { summary: '', findings }],
    ['validate_review', { summary: '', findings: [meanFinding()] }],
  ]);
  expect(bad.split('\n')).toEqual([
    expect.stringMatching(/^Finding 2: The quote is not found in mean.js/),
    expect.stringMatching(/^Finding 3: no.js is not/),
    expect.stringMatching(/^Finding 4: missing or wrong: severity/),
  ]);
  expect(good).toBe('The review is valid.');
});

test('an invented quote is sent back, and its correction is taken', async () => {
  const result = await review(meanChange(), [submit([invented()]), submit([meanFinding()])]);
  expect(resultsIn(result.requests[1])[0]).toContain('The quote is not found');
  expect(result).toMatchObject({ findings: [{ line: 3 }], warnings: [] });
});

test('findings that are never corrected are left out with a warning, and the good ones stay', async () => {
  const result = await review(meanChange(), [submit([invented(), meanFinding({ title: 'Good' }), 'junk', null])]);
  expect(result.requests).toHaveLength(3);
  expect(titles(result)).toEqual(['Good']);
  expect(result.warnings).toEqual([expect.stringContaining('3 findings')]);
});

test('a model that sends only its correction keeps its other finding, even on the same line', async () => {
  const script = [submit([meanFinding({ title: 'Good' }), invented()]), submit([meanFinding({ title: 'Invented' })])];
  expect(titles(await review(meanChange(), script))).toEqual(['Good', 'Invented']);
});

test('a finding that is sent again in other words is there once', async () => {
  const script = [submit([meanFinding({ title: 'Before' }), invented()]), submit([meanFinding({ title: 'After' })])];
  expect(titles(await review(meanChange(), script))).toEqual(['After']);
});

test('good findings survive a failure after the review was sent back', async () => {
  const script = [submit([meanFinding({ title: 'Good' }), invented()]), { status: 400, body: { error: 'No' } }];
  const result = await review(meanChange(), script);
  expect(titles(result)).toEqual(['Good']);
  expect(result.warnings).toContainEqual(expect.stringContaining('stopped before'));
});

test('a second look can withdraw a finding and add another', async () => {
  const second = meanFinding({ title: 'Second', quote: 'const total = sum(values);' });
  const script = [submit([meanFinding({ title: 'First' })]), submit([second])];
  expect(titles(await review(meanChange(), script, { options: { effort: 'thorough' } }))).toEqual(['Second']);
});

const UNFINISHED = [expect.stringContaining('stopped before')];

describe('a review that was cut off, but is valid JSON', () => {
  test('is no all-clear', async () => {
    const { report } = await review(meanChange(), [cutOff(submit())]);
    expect(report).toMatchObject({ outcome: 'failed', summary: expect.stringContaining('max-output-tokens') });
  });

  test('keeps the findings that it has, with a warning', async () => {
    const { report } = await review(meanChange(), [cutOff(submit([meanFinding()]))]);
    expect(report).toMatchObject({ findings: [{ line: 3 }], warnings: UNFINISHED });
  });

  test('is asked for again', async () => {
    const script = ({ text }) => (text.includes('was cut off') ? submit([meanFinding()]) : cutOff(submit()));
    expect(await review(meanChange(), script)).toMatchObject({ findings: [{ line: 3 }], warnings: [] });
  });
});

describe('a second look', () => {
  const thorough = (script, options?) => review(meanChange(), script, { options: { effort: 'thorough', ...options } });
  const failures = [
    ['cannot be read', submit([{ path: 'mean.js' }])],
    ['is cut off', cutOff(submit())],
    ['is refused', { status: 400, body: { error: 'No' } }],
  ];

  test.each(failures)('that %s leaves no all-clear, and withdraws nothing', async (_, answer) => {
    expect((await thorough([submit(), answer])).outcome).toBe('failed');
    const { report } = await thorough([submit([meanFinding()]), answer]);
    expect(report).toMatchObject({ findings: [{ line: 3 }], warnings: UNFINISHED });
  });

  test('that is never handed in says so', async () => {
    const { report } = await thorough([submit(), { text: 'Nothing more.' }]);
    expect(report).toMatchObject({ outcome: 'reviewed', warnings: [expect.stringContaining('second look')] });
  });

  test('does not lose a finding by quoting it wrongly', async () => {
    const script = [submit([meanFinding({ title: 'Invented' })]), submit([invented()])];
    expect((await thorough(script)).findings).toMatchObject([{ line: 3 }]);
  });

  test('still happens when the draft comes in two calls', async () => {
    const second = meanFinding({ title: 'Second', quote: 'const total = sum(values);' });
    const draft = { calls: [...submit([meanFinding()]).calls, ...submit([second]).calls] };
    const { requests, findings } = await thorough([draft, submit([meanFinding(), second])]);
    expect([requests.length, findings.length]).toEqual([2, 2]);
  });

  test('that reads a file on the last turn is asked once more', async () => {
    const script = [submit(), { calls: [['read_file', { path: 'mean.js' }]] }, submit([meanFinding()])];
    expect(await thorough(script, { 'max-turns': 2 })).toMatchObject({ findings: [{ line: 3 }], warnings: [] });
  });
});

test('optional fields may be null', async () => {
  const script = [submit([meanFinding({ line: null, suggestion: null })], { fixed: null })];
  const { requests, findings } = await review(meanChange(), script);
  expect(requests).toHaveLength(1);
  expect(findings).toMatchObject([{ line: 3, suggestion: undefined }]);
});

test('long texts are cut', async () => {
  const long = 'word '.repeat(50_000);
  const { report } = await review(meanChange(), [
    submit([meanFinding({ title: long, body: long })], { summary: long }),
  ]);
  expect(report.findings).toHaveLength(1);
  expect(JSON.stringify(report).length).toBeLessThan(6000);
});

test('a finding can quote a string of several lines, whatever is in it', async () => {
  const literal = 'QUERY = """\nkey: \'a\' # "b" \\n\n- {x}: |\n```\n"""';
  const repo = createChange({}, { 'a.py': `import db\n${literal}\n` });
  const handedIn = { findings: [finding({ path: 'a.py', quote: literal })] };
  for (const answer of [submit(handedIn.findings), { text: `\`\`\`json\n${JSON.stringify(handedIn)}\n\`\`\`` }]) {
    expect((await review(repo, [answer])).findings).toMatchObject([{ startLine: 2, line: 6, placement: 'inline' }]);
  }
});

test('a flaw in old code, or in a file that did not change, gets no inline comment', async () => {
  const text = numberedLines(40);
  const repo = createChange({ 'a.js': text, 'b.js': text }, { 'a.js': `${text}run();\n` });
  const script = [submit(['a.js', 'b.js'].map((path) => finding({ path, quote: 'const value2 = 2;' })))];
  expect((await review(repo, script)).findings).toMatchObject(Array(2).fill({ line: 2, placement: 'summary' }));
});

describe('a quote that stands in several places', () => {
  const repo = () => createChange({}, { 'a.js': 'open();\nclose();\nread();\nclose();\n' });
  const closing = (fields?) => submit([finding({ path: 'a.js', quote: 'close();', ...fields })]);

  test('is sent back with its lines, and lands on the one that the model picks', async () => {
    const { requests, findings } = await review(repo(), [closing(), closing({ line: 4, title: 'Closed twice' })]);
    expect(resultsIn(requests[1])[0]).toContain('at lines 2, 4');
    expect(findings).toMatchObject([{ line: 4, placement: 'inline' }]);
  });

  test('goes to the summary if the model never picks one', async () => {
    const result = await review(repo(), [closing({ suggestion: 'shut();' })]);
    expect(result).toMatchObject({ findings: [{ placement: 'summary', suggestion: undefined }], warnings: [] });
  });

  test('is taken at once if only one of them changed', async () => {
    const edited = createChange({ 'a.js': 'close();\nread();\n' }, { 'a.js': 'close();\nread();\nclose();\n' });
    expect(await review(edited, [closing()])).toMatchObject({ requests: [{}], findings: [{ line: 3 }] });
  });
});
