import { expect, test } from 'vitest';
import { submit } from '../support/chat.ts';
import { numberedLines } from '../support/repo.ts';
import { callTools, createChange, meanChange, meanFinding, resultsIn, review } from '../support/review.ts';

const json = JSON.stringify;
const REVIEW = { summary: 'Simplifies mean.', findings: [meanFinding()] };
const raw = (message, rest?) => ({ body: { choices: [{ message, finish_reason: 'stop', ...rest }] } });

test.each([
  ['bare', json(REVIEW)],
  ['in a fence amid prose', `Here it is:\n\`\`\`json\n${json(REVIEW, null, 2)}\n\`\`\`\nAnything else?`],
  ['as one finding', `\`\`\`json\n${json(meanFinding())}\n\`\`\``],
  ['as a list of findings', json(REVIEW.findings)],
  ['as a call', `<tool_call>${json({ name: 'submit_review', arguments: REVIEW })}</tool_call>`],
  ['as a call with its arguments in a string', json({ function: { name: 'submit_review', arguments: json(REVIEW) } })],
  [
    'in the XML of Qwen3-Coder',
    `<tool_call>\n<function=submit_review>\n<parameter=findings>\n${json(REVIEW.findings)}\n</parameter>\n</function>\n</tool_call>`,
  ],
  ['with such XML in its text', json({ ...REVIEW, summary: 'Parses <function=search> calls.' })],
  [
    'after a draft and a lone closing tag',
    `${json({ name: 'submit_review', arguments: { findings: [] } })}\n</think>\n${json(REVIEW)}`,
  ],
  ['after thinking aloud', `<think>Maybe ${json({ findings: [] })}? No.</think>${json(REVIEW)}`],
  ['after code with an unclosed brace', `The line \`return { total: sum(\` is odd.\n${json(REVIEW)}`],
  ['with a thinking tag in its text', json({ ...REVIEW, summary: 'Strips <think> tags.' })],
  ['with single quotes and a trailing comma', json(REVIEW).replaceAll('"', "'").replace('}]', '},]')],
])('recovers a review written %s', async (_, text) => {
  const { requests, report } = await review(meanChange(), [{ text }]);
  expect(requests).toHaveLength(1);
  expect(report).toMatchObject({ outcome: 'reviewed', findings: [{ line: 3 }] });
});

test.each([
  ['inside its findings', { text: json({ ...REVIEW, findings: [meanFinding(), meanFinding()] }).slice(0, -30) }],
  ['in XML', { text: '<function=submit_review>\n<parameter=findings>\n[]\n' }],
  ['after a bracket in single quotes', { calls: [['submit_review', "{'summary': 'Drops a }', 'findings': ["]] }],
  ['before its findings', { text: '{"summary": "Fine.", "findings": [' }],
  ['between its findings', raw({ content: `${json(meanFinding())}\nAnd then` }, { finish_reason: 'length' })],
  ['in a call', raw({ tool_calls: [{ function: { name: 'submit_review', arguments: '{"findings": [' } }] })],
])('a review cut off %s is a failure, never a clean one', async (_, answer) => {
  expect(await review(meanChange(), [answer])).toMatchObject({ outcome: 'failed', findings: [] });
});

test.each([
  json({ name: 'search', parameters: { query: 'total =' } }),
  `I will call search(${json({ query: 'total =' })})`,
  `[TOOL_CALLS]search[ARGS]${json({ query: 'total =' })}`,
  'I will search.\n<function=search>\n<parameter=query>\ntotal =\n</parameter>\n</function>',
  '<tool_call>search\n<arg_key>query</arg_key>\n<arg_value>total =</arg_value>\n</tool_call>',
  '<invoke name="search">\n<parameter name="query">total =</parameter>\n</invoke>',
])('runs a call written as %s', async (text) => {
  const { requests } = await review(meanChange(), [{ text }, submit()]);
  expect(requests[1].messages.at(-1)).toMatchObject({ role: 'user', content: expect.stringContaining('mean.js:2:') });
});

test('takes arguments as an object, with no ids', async () => {
  const call = (name, args) => raw({ tool_calls: [{ function: { name, arguments: args } }] });
  const script = [call('search', { query: 'total =' }), call('submit_review', REVIEW)];
  const { requests, findings } = await review(meanChange(), script);
  expect(resultsIn(requests[1])).toEqual([expect.stringMatching(/mean.js:2: +const total = sum/)]);
  expect(findings).toHaveLength(1);
});

test('takes sloppy arguments that can mean only one thing', async () => {
  const sloppy = {
    file: './mean.js',
    code: ['const total = sum(values);', 'return total / values.length;'],
    line: '2',
    severity: ' Major',
    category: 'Correctness',
    title: 'Wrong',
    description: 'It divides by zero.',
  };
  const calls = [['functions.read_file', { filePath: 'b/mean.js', startLine: '4', revision: 'HEAD' }]];
  const { requests, findings } = await review(meanChange(), [{ calls }, submit(json([sloppy]))]);
  expect(resultsIn(requests[1])).toEqual(['4  }']);
  expect(findings).toMatchObject([{ path: 'mean.js', startLine: 2, line: 3, severity: 'high', category: 'bug' }]);
});

test('an unknown tool and missing arguments get helpful answers', async () => {
  const [unknown, missing] = await callTools(meanChange(), [
    ['bash', { command: 'ls' }],
    ['search', {}],
  ]);
  expect(unknown).toMatch(/no tool named bash.*read_file/);
  expect(missing).toMatch(/Missing or wrong: query.*glob/);
});

test('falls back to a prompt without tools, and says so', async () => {
  const refusal = { status: 400, body: { error: { message: 'library/tiny does not support tools' } } };
  const result = await review(meanChange(), ({ tools }) => (tools ? refusal : { text: json(REVIEW) }));
  expect(result.requests[1].messages[0].content).toContain('You have no tools here');
  expect(result).toMatchObject({ findings: [{ line: 3 }], warnings: [expect.stringContaining('cannot call tools')] });
});

test.each([
  [1500, 1],
  [4096, 1],
  [5000, 0],
  [0, 0],
])('a server that reads %d tokens of some 7,000 gives %d warnings', async (prompt_tokens, count) => {
  const { body } = raw({ content: json({ summary: '', findings: [] }) });
  const script = [{ body: { ...body, usage: { prompt_tokens } } }];
  const { warnings } = await review(createChange({}, { 'a.js': numberedLines(700) }), script);
  expect(warnings).toEqual(Array(count).fill(expect.stringContaining('cut the prompt')));
});

// These are as llama.cpp behaved with a model whose chat template has no tools.
test('a model that was never shown the tools is told what a review looks like', async () => {
  const { report } = await review(meanChange(), ({ text }) => ({
    text: text.includes('"findings"') ? json(REVIEW) : 'The code can now handle a variety of data types.',
  }));
  expect(report).toMatchObject({ outcome: 'reviewed', findings: [{ line: 3 }] });
});

test.each([
  ['the schema that it was shown', ({ tools }) => json(tools.at(-1).function.parameters)],
  ['empty fences', () => '```\n```\n```\n```\n```'],
  ['praise', () => 'This is a very clear and concise module.'],
])('a model that only answers with %s fails within a few turns', async (_, answer) => {
  const { report, requests } = await review(meanChange(), (request) => ({ text: answer(request) }));
  expect(report).toMatchObject({ outcome: 'failed', findings: [] });
  expect(requests.length).toBeLessThanOrEqual(4);
});
