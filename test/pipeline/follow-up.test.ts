import { describe, expect, test } from 'vitest';
import { TOKENS } from '../safety/samples.ts';
import { finding, submit } from '../support/chat.ts';
import { numberedLines } from '../support/repo.ts';
import { createChange, MemoryDiscussion, manyFiles, review } from '../support/review.ts';

const BASE = numberedLines(300);
/** The file with these lines edited. */
const edited = (...lines) => lines.reduce((text, line) => text.replace(`value${line} =`, `edit${line} =`), BASE);
const on = (line, fields?) => finding({ path: 'a.js', quote: `const edit${line} = ${line};`, ...fields });
const editsIn = ({ sent }) => [...sent.matchAll(/^\d+ \+const edit(\d+)/gm)].map(([, line]) => Number(line));
const states = ({ findings }) => findings.map(({ status, line }) => `${status} ${line}`);

/** A change that has been reviewed once, and a way to review it again. */
async function reviewed(findings = [], files = { 'a.js': edited(100) }) {
  const repo = createChange({ 'a.js': BASE }, files);
  const discussion = new MemoryDiscussion();
  const again = (script?, run?) => review(repo, script, { discussion, ...run });
  const first = await again([submit(findings)]);
  const dismiss = (replies = []) =>
    Object.assign(discussion.history.findings[0], {
      status: 'dismissed',
      replies: replies.map((body, id) => ({ id: String(id), author: 'ada', body })),
    });
  return { repo, again, dismiss, discussion, id: first.findings[0]?.id };
}

describe('only what is new', () => {
  test('a re-run asks nothing, and what was found stays open', async () => {
    const { again } = await reviewed([on(100)]);
    const result = await again();
    expect(result).toMatchObject({ outcome: 'skipped', requests: [], files: [{ status: 'reviewed', earlier: true }] });
    expect(states(result)).toEqual(['open 100']);
  });

  test('a push of two commits sends the edits of both, and no others', async () => {
    const { repo, again } = await reviewed();
    repo.commit({ 'a.js': edited(10, 100) });
    repo.commit({ 'a.js': edited(10, 100, 200) });
    expect(editsIn(await again())).toEqual([10, 200]);
    expect(editsIn(await again([submit()], { full: true }))).toEqual([10, 100, 200]);
  });

  test('a rebase that shifts every line asks nothing, and the finding moves along', async () => {
    const { repo, again } = await reviewed([on(100)]);
    repo.git('switch', '--quiet', 'main');
    repo.commit({ 'a.js': `one();\ntwo();\n${BASE.replace('value102 ', 'upstream ')}`, 'b.js': 'upstream();\n' });
    repo.git('rebase', '--quiet', 'main', 'topic');
    const result = await again();
    expect([result.requests, states(result)]).toEqual([[], ['open 102']]);
  });

  test('a rewritten commit is reviewed', async () => {
    const { repo, again } = await reviewed();
    repo.write({ 'a.js': edited(101) });
    repo.git('commit', '--quiet', '--all', '--amend', '--no-edit');
    expect(editsIn(await again())).toEqual([101]);
  });

  test('the same line added in another place is new', async () => {
    const adding = (line) => ({ 'a.js': BASE.replace(`const value${line} `, 'unlock();\n$&') });
    const { repo, again } = await reviewed([], adding(100));
    repo.commit(adding(50));
    expect((await again()).sent).toContain('50 +unlock();');
  });

  test('taking an edit back has the rest of its file read again', async () => {
    const { repo, again } = await reviewed([], { 'a.js': edited(100, 200) });
    repo.commit({ 'a.js': edited(200) });
    expect(editsIn(await again())).toEqual([200]);
  });

  test('edits whose review failed stay unreviewed, and only they', async () => {
    const { repo, again } = await reviewed();
    repo.commit({ 'a.js': edited(100, 200) });
    expect((await again([{ text: 'Hm.' }])).outcome).toBe('failed');
    expect(editsIn(await again())).toEqual([200]);
    expect((await again()).requests).toEqual([]);
  });

  test('coverage that a store cut down still spares a re-run, and loses no push', async () => {
    const { repo, again, discussion } = await reviewed();
    const cut = () => {
      for (const digests of Object.values(discussion.history.coverage)) digests.length = 1;
    };
    cut();
    expect((await again()).requests).toEqual([]);
    cut();
    repo.commit({ 'a.js': edited(100, 200) });
    expect(editsIn(await again())).toEqual([100, 200]);
  });
});

describe('never twice', () => {
  const reworded = on(100, { title: 'This constant misleads its readers', body: 'Other words.' });

  test('a finding in other words, on a line that has moved, is the same one', async () => {
    const { repo, again, id } = await reviewed([on(100)]);
    repo.commit({ 'a.js': `start();\n${edited(100)}` });
    const { findings, sent } = await again([submit([reworded])]);
    expect(findings).toMatchObject([{ id, status: 'open', line: 101 }]);
    expect(sent).toContain(`${id}, open, a.js:101`);
  });

  test.each([
    ['beside the first', [on(100), reworded]],
    ['of another category', [{ ...reworded, category: 'security' }]],
    ['that the model calls distinct', [{ ...reworded, distinct: true }]],
  ])('a second problem on the same line gets through: one %s', async (_, found) => {
    const { again } = await reviewed([on(100)]);
    const { findings } = await again([submit(found)], { full: true });
    expect(findings).toMatchObject([{ status: 'new', title: reworded.title }, { status: 'open' }]);
  });

  test('the same words about other code are a new finding', async () => {
    const { repo, again } = await reviewed([on(100)]);
    repo.commit({ 'a.js': edited(100, 200) });
    expect(states(await again([submit([on(200)])]))).toEqual(['open 100', 'new 200']);
  });

  test('a declined finding stays gone when its line is edited, and the model sees why', async () => {
    const { repo, again, dismiss } = await reviewed([on(100)]);
    dismiss(['That is on purpose.']);
    repo.commit({ 'a.js': edited(100).replace('= 100;', '= 1e2;') });
    const result = await again([submit([{ ...reworded, quote: 'const edit100 = 1e2;' }])]);
    expect(states(result)).toEqual(['dismissed 100']);
    expect(result.sent).toContain('That is on purpose.');
  });

  test('a secret in a reply is masked before the reply is cut, so that no part of it reaches the model', async () => {
    const { again, dismiss } = await reviewed([on(100)]);
    dismiss([`${'word '.repeat(75)}${TOKENS.github}`]);
    const { sent } = await again([submit()], { full: true });
    expect(sent).not.toContain(TOKENS.github.slice(0, 12));
    expect(sent).toContain('word [secret masked]');
  });

  test('dismissing one secret does not silence a later one in the same file', async () => {
    const { repo, again, dismiss } = await reviewed([], { 'a.js': `fake = '${TOKENS.github}';\n${BASE}` });
    dismiss();
    repo.commit({ 'a.js': `${BASE}real = '${TOKENS.stripe}';\n` });
    expect(states(await again())).toEqual(['dismissed 1', 'new 301']);
  });

  test('a secret in a withheld file is reported once, wherever it moves', async () => {
    const line = 'DB_PASSWORD=h7Gq0sPw91xZr4\n';
    const { repo, again, id } = await reviewed([], { '.env': line });
    repo.commit({ '.env': `${'# note\n'.repeat(20)}${line}` });
    expect((await again()).findings).toMatchObject([{ id, status: 'open' }]);
  });
});

describe('fixed', () => {
  const fix = { 'a.js': edited(100).replace('= 100;', '= 0;') };

  test('the model says so, and a defect that comes back is new again', async () => {
    const { repo, again, id } = await reviewed([on(100)]);
    repo.commit(fix);
    expect(states(await again([submit([], { fixed: [id, 'unknown'] })]))).toEqual(['fixed 100']);

    repo.commit({ 'a.js': edited(100) });
    const result = await again([submit([on(100)])]);
    expect(states(result)).toEqual(['new 100', 'fixed 100']);
    expect(result.findings[0].id).not.toBe(id);
  });

  test('an edit alone fixes nothing, but a later full review can close the finding', async () => {
    const { repo, again, id } = await reviewed([on(100)]);
    repo.commit(fix);
    expect(states(await again())).toEqual(['open 100']);
    expect(states(await again([submit([], { fixed: [id] })], { full: true }))).toEqual(['fixed 100']);
  });

  test("with no edit at all, the model's word closes nothing", async () => {
    const { again, id } = await reviewed([on(100)]);
    expect(states(await again([submit([], { fixed: [id] })], { full: true }))).toEqual(['open 100']);
  });

  test('nor does it in the re-run of a partial review', async () => {
    const { repo, again, id } = await reviewed([on(100)]);
    repo.commit({ 'a.js': edited(100, 200) });
    await again([{ text: 'Hm.' }]);
    expect(states(await again([submit([], { fixed: [id] })]))).toEqual(['open 100']);
  });

  test('the fix can be in another file', async () => {
    const { repo, again, id } = await reviewed([on(100)]);
    repo.commit({ 'b.js': 'guard();\n' });
    expect(states(await again([submit([], { fixed: [id] })]))).toEqual(['fixed 100']);
  });

  test('a finding whose file leaves the change needs no model', async () => {
    const { repo, again } = await reviewed([on(100)]);
    repo.commit({ 'a.js': BASE });
    const result = await again();
    expect([result.requests, states(result)]).toEqual([[], ['fixed 100']]);
  });

  test('a check closes its own finding', async () => {
    const { repo, again } = await reviewed([], { 'a.js': `<<<<<<< HEAD\n${edited(100)}` });
    expect(states(await again())).toEqual(['open 1']);
    repo.commit({ 'a.js': edited(100) });
    expect(states(await again())).toEqual(['fixed 1']);
  });
});

describe('an earlier finding', () => {
  test('of several lines moves with them', async () => {
    const quote = 'const edit100 = 100;\nconst edit101 = 101;';
    const { repo, again } = await reviewed([on(100, { quote })], { 'a.js': edited(100, 101) });
    repo.commit({ 'a.js': `first();\n${edited(100, 101)}` });
    expect((await again()).findings).toMatchObject([{ status: 'open', startLine: 101, line: 102 }]);
  });

  test('of several lines stays on its own copy when an equal one comes nearer', async () => {
    const block = (name) => `${name}1();\n${name}2();\nlock();\nuse();\n${name}3();\n${name}4();\n`;
    const { repo, again } = await reviewed([finding({ path: 'b.js', quote: 'lock();\nuse();' })], {
      'b.js': block('old'),
    });
    repo.commit({ 'b.js': block('fresh') + block('old') });
    expect(states(await again())).toEqual(['open 10']);
  });

  test('on another file is not shown to a batch, if its own batch shows it', async () => {
    const { again } = await reviewed(
      [finding({ path: 'part1/code.js', quote: 'const part1_1 = 1;', title: 'Old trouble' })],
      manyFiles(2, 110),
    );
    const { requests } = await again([submit()], { full: true, options: { 'context-window': 8000 } });
    expect(requests.map(({ text }) => text.includes('Old trouble')).sort()).toEqual([false, true]);
  });

  test.each([
    ['critical', true],
    ['high', false],
  ])('whose thread cannot be read lets a check at %s go on: %s', async (severity, goesOn) => {
    const { again, discussion } = await reviewed([on(100)]);
    const run = () => again([submit()], { options: { 'fail-on': severity } });
    expect(states(await run())).toEqual(['open 100']);
    discussion.history.threadsError = new Error('No threads');
    expect(await run().then(states, ({ message }) => message)).toEqual(goesOn ? ['open 100'] : 'No threads');
  });

  test('outside the diff stays open, though its file has no edits', async () => {
    const { again } = await reviewed([finding({ path: 'a.js', quote: 'const value7 = 7;' })], { 'b.js': 'run();\n' });
    expect(states(await again())).toEqual(['open 7']);
  });

  test('follows a new file that is renamed', async () => {
    const { repo, again } = await reviewed([finding({ path: 'b.js', quote: 'run();' })], { 'b.js': 'run();\n' });
    repo.commit({ 'b.js': null, 'c.js': 'run();\n' });
    expect((await again()).findings).toMatchObject([{ status: 'open', path: 'c.js' }]);
  });

  test('stays open when its file is renamed and its line is edited', async () => {
    const { repo, again } = await reviewed([on(100)]);
    repo.commit({ 'a.js': null, 'b.js': edited(100).replace('= 100;', '= 0;') });
    expect((await again()).findings).toMatchObject([{ status: 'open', path: 'b.js' }]);
  });

  test('that was dismissed is not counted as fixed when its file leaves the change', async () => {
    const { repo, again, dismiss } = await reviewed([on(100)]);
    dismiss();
    repo.commit({ 'a.js': BASE });
    expect(states(await again())).toEqual(['dismissed 100']);
  });

  test('is fixed though the model finds another defect on the same code', async () => {
    const { repo, again, id } = await reviewed([on(100)]);
    repo.commit({ 'a.js': edited(100, 200) });
    const result = await again([submit([on(100, { title: 'The lock is never freed' })], { fixed: [id] })]);
    expect(states(result).sort()).toEqual(['fixed 100', 'new 100']);
  });

  test('is not shown to the model once it is fixed', async () => {
    const { repo, again, id } = await reviewed([on(100, { title: 'Old trouble' })]);
    repo.commit({ 'a.js': edited(200) });
    expect((await again([submit([], { fixed: [id] })])).sent).toContain('Old trouble');
    repo.commit({ 'a.js': edited(200, 250) });
    expect((await again()).sent).not.toContain('Old trouble');
  });

  test('on a file with nothing new is shown, since the fix can be in another file', async () => {
    const { repo, again } = await reviewed([on(100, { title: 'Old trouble' })]);
    repo.commit({ 'b.js': 'guard();\n' });
    expect((await again()).sent).toContain('Old trouble');
  });
});
