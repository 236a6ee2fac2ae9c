import { expect, test } from 'vitest';
import { submit } from '../support/chat.ts';
import { numberedLines } from '../support/repo.ts';
import { meanChange, meanFinding, resultsIn, review } from '../support/review.ts';

const toolNames = ({ tools }) => tools.map((tool) => tool.function.name);
const wander = ({ messages }) => ({ calls: [['search', { query: `turn ${messages.length}` }]] });

test('offers the documented tools', async () => {
  const { requests } = await review(meanChange());
  expect(toolNames(requests[0]).join(' ')).toBe(
    'list_files read_file search outline find_line validate_review submit_review',
  );
});

test('answers every call of a turn, in order, and only adds to what it sent before', async () => {
  const calls = Array.from({ length: 20 }, (_, n) => [
    'read_file',
    { path: 'a.js', start_line: n + 1, end_line: n + 1 },
  ]);
  const { requests } = await review(meanChange({ 'a.js': numberedLines(20) }), [{ calls }, submit()]);

  expect(resultsIn(requests[1])).toEqual(calls.map((_, n) => `${n + 1}  const value${n + 1} = ${n + 1};`));
  expect(requests[1].messages.slice(3).map((each) => each.tool_call_id)).toEqual(calls.map((_, n) => `call_1_${n}`));
  expect(requests[1].messages.slice(0, 2)).toEqual(requests[0].messages);
});

test('the turn limit ends with one last turn to hand in findings', async () => {
  const script = (request) => (request.text.includes('last turn') ? submit([meanFinding()]) : wander(request));
  const { requests, outcome, findings } = await review(meanChange(), script, { options: { 'max-turns': 4 } });

  expect(requests).toHaveLength(4);
  expect(requests[3].tools).toEqual(requests[0].tools);
  expect([outcome, findings.length]).toEqual(['reviewed', 1]);
});

test('a model that reads a file on its last turn is asked once more, and its work is kept', async () => {
  const script = [wander({ messages: [] }), { calls: [['read_file', { path: 'mean.js' }]] }, submit([meanFinding()])];
  const { requests, report } = await review(meanChange(), script, { options: { 'max-turns': 2 } });
  expect(resultsIn(requests[2])[0]).toContain('values.length');
  expect(report).toMatchObject({ outcome: 'reviewed', findings: [{ line: 3 }] });
});

test.each([
  ['only ever calls tools', wander, 6],
  ['asks a question', [{ text: 'Shall I go on?' }], 3],
  ['says nothing', [{ text: '' }], 3],
  ['repeats one call', [{ calls: [['list_files', {}]] }], 4],
  ['hands in no list of findings', [{ calls: [['submit_review', { summary: 'Fine.' }]] }], 3],
  ['hands in only malformed findings', [submit([{ path: 'mean.js' }])], 3],
])('a model that %s fails the review within a few turns', async (_, script, turns) => {
  const { requests, report } = await review(meanChange(), script, { options: { 'max-turns': 5 } });
  expect(requests).toHaveLength(turns);
  expect(report).toMatchObject({ outcome: 'failed', findings: [], files: [{ status: 'failed' }] });
  expect(JSON.stringify(report)).not.toContain('Shall I go on');
});

test('a model that pauses in prose now and then keeps its tools', async () => {
  const [pause, look] = [{ text: 'Let me think.' }, (query) => ({ calls: [['search', { query }]] })];
  const { requests, outcome } = await review(meanChange(), [pause, look('a'), pause, look('b'), submit()]);
  expect(toolNames(requests[4])).toContain('search');
  expect(outcome).toBe('reviewed');
});

test('a provider that always answers 400 fails the review', async () => {
  const { report } = await review(meanChange(), [{ status: 400, body: { error: { message: 'Bad request' } } }]);
  expect(report).toMatchObject({ outcome: 'failed', files: [{ reason: expect.stringContaining('Bad request') }] });
});

test('progress names each call, on one printable line', async () => {
  const lines = [];
  const calls = [
    ['search', { query: 'a\n::error::\x1b[2J' }],
    ['read_file', { path: { toString: 1 } }],
  ];
  await review(meanChange(), [{ calls }, submit()], { onProgress: (line) => lines.push(line) });
  expect(lines).toContain('search a ::error::\\u001b[2J, read_file');
});
