import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { reviewChange } from '../../src/pipeline/review.ts';
import { parseTrace } from '../../src/trace/format.ts';
import { recorded } from '../../src/trace/record.ts';
import { describeReplay, replayModel } from '../../src/trace/replay.ts';
import { cutOff, finding, submit } from '../support/chat.ts';
import { tempDir } from '../support/repo.ts';
import { createChange, manyFiles, meanChange, meanFinding, review, stage } from '../support/review.ts';

async function record(repo, script, options?) {
  const { forge, run } = await stage(repo, script, { options });
  const file = join(tempDir(), 'trace.jsonl');
  await reviewChange(forge, { ...run, model: recorded(run, file, run.secrets) });
  return parseTrace(file, readFileSync(file, 'utf8'));
}

/** Replays in a large window, where all the files would be one batch. */
async function replay(repo, trace) {
  const warned = [];
  const model = { ...replayModel(trace), contextWindow: 200_000 };
  const { report } = await review(repo, [], { model, replay: describeReplay(trace, (line) => warned.push(line)) });
  return { ...report, warned };
}

test('a replay follows the batches of its trace, whatever the order of their files', async () => {
  const repo = createChange({}, { ...manyFiles(3, 110), 'a-notes.md': 'Notes.\n' });
  const script = [submit([finding({ path: 'part0/code.js', quote: 'const part0_1 = 1;' })])];
  const trace = await record(repo, script, { 'context-window': 8000 });
  expect(trace.turns.length).toBeGreaterThan(1);
  const expected = {
    outcome: 'reviewed',
    findings: [{ line: 1 }],
    usage: { requests: trace.turns.length },
    warned: [],
  };
  expect(await replay(repo, trace)).toMatchObject(expected);
});

test('a batch that was too long does not fail the files that were then read in parts', async () => {
  const repo = createChange({}, manyFiles(4, 110));
  const error = { code: 'context_length_exceeded', message: 'The maximum context length was exceeded.' };
  const script = ({ text }) => (text.match(/^=== /gm).length > 1 ? { status: 400, body: { error } } : submit());
  const trace = await record(repo, script, { 'context-window': 12_000 });
  expect(trace.turns.some((turn) => turn.error)).toBe(true);
  expect((await replay(repo, trace)).outcome).toBe('reviewed');
});

test('a review that the first release took from a cut-off reply is taken again', async () => {
  const repo = meanChange();
  const { header, turns } = await record(repo, [cutOff(submit([meanFinding()]))]);
  const first = { header: { ...header, asks_about_repeated_quotes: undefined }, turns: turns.slice(0, 1) };
  expect(await replay(repo, first)).toMatchObject({ findings: [{ line: 3 }], warnings: [] });
});
