import { expect, test } from 'vitest';
import { finding, submit } from '../support/chat.ts';
import { numberedLines } from '../support/repo.ts';
import { createChange, MemoryDiscussion, review, statusesOf } from '../support/review.ts';

const SMALL = { options: { 'context-window': 8000, concurrency: 1 } };

const steps = (name, count, indent) =>
  Array.from({ length: count }, (_, index) => `${indent}${name}_step(${index + 1})\n`).join('');
const def = (name, count = 200, indent = '') => `${indent}def ${name}():\n${steps(name, count, `${indent}    `)}`;
const filesIn = ({ text }) => [...text.matchAll(/^=== (\S+) \(/gm)].map(([, path]) => path);

const PAY = def('pay');
const moveOfPay = (edit = (text) => text) =>
  createChange({ 'shop.py': def('rest', 400) + PAY }, { 'shop.py': def('rest', 400), 'billing.py': edit(PAY) });

test('a function that moved unchanged takes a few lines, and counts as reviewed', async () => {
  const [repo, discussion] = [moveOfPay(), new MemoryDiscussion()];
  const result = await review(repo, [submit()], { ...SMALL, discussion });

  expect(result.requests).toHaveLength(1);
  expect(result.sent.match(/pay_step/g)).toHaveLength(5);
  expect(result.sent).toContain('[Old lines 402-602 (def pay():) moved to billing.py lines 1-201.]');
  expect(result.sent).toContain('[Lines 1-201 moved here from shop.py old lines 402-602.]');
  expect(statusesOf(result)).toEqual({ 'billing.py': 'reviewed', 'shop.py': 'reviewed' });
  expect((await review(repo, [submit()], { ...SMALL, discussion })).requests).toEqual([]);
});

test('an edit in moved code stands beside its old line, and findings land on the real diff', async () => {
  const repo = moveOfPay((text) => text.replace('pay_step(100)', 'pay_step(-100)'));
  const findings = ['pay_step(-100)', 'pay_step(150)'].map((quote) =>
    finding({ path: 'billing.py', quote, title: quote }),
  );
  const result = await review(repo, [submit(findings)]);

  expect(result.sent).toContain('\n502 -    pay_step(100)\n101 +    pay_step(-100)\n');
  expect(result.findings).toMatchObject([
    { line: 101, placement: 'inline' },
    { line: 151, placement: 'inline' },
  ]);
});

test('says what was around moved code, and what is around it now', async () => {
  const rest = def('rest', 60);
  const repo = createChange(
    { 'shop.py': `def pay():\n    lock()\n${steps('pay', 20, '    ')}    unlock()\n${rest}def refund():\n    pass\n` },
    {
      'shop.py': `def pay():\n    lock()\n    unlock()\n${rest}def refund():\n    if late:\n${steps('pay', 20, '        ')}`,
    },
  );
  const { sent } = await review(repo);
  expect(sent).toContain(
    'if late:\n[Lines 67-86, now in refund, moved here from old lines 3-22 in pay; indentation +4.]',
  );
});

test('a deleted file is its outline and its remaining uses', async () => {
  const repo = createChange(
    { 'billing.py': PAY + def('refund'), 'app.py': 'from billing import refund\n\ndef cancel():\n    refund()\n' },
    { 'billing.py': null },
  );
  const { sent, outcome } = await review(repo, [submit()], SMALL);

  expect(outcome).toBe('reviewed');
  expect(sent).toMatch(/outline of its 402 lines.*\n1 -def pay\(\):\n202 -def refund\(\):\n/);
  expect(sent).not.toContain('_step');
  expect(sent).toContain('=== app.py uses refund in cancel\n3  def cancel():\n4      refund()');
});

test('a file shares its batch with the one that uses it, rather than with its folder', async () => {
  const file = (first, name) => `${first}\n${numberedLines(70, name)}`;
  const repo = createChange(
    {},
    {
      'a/rates.js': file('export function taxRate() {}', 'aa'),
      'a/other.js': file('start();', 'bb'),
      'b/cart.js': file('taxRate();', 'cc'),
      'b/other.js': file('start();', 'dd'),
    },
  );
  const { requests } = await review(repo, [submit()], SMALL);
  expect(requests.map((request) => filesIn(request).sort())).toContainEqual(['a/rates.js', 'b/cart.js']);
});

test('batches grow with the window', async () => {
  const repo = createChange({}, { 'a.js': numberedLines(5000) });
  const count = async (size) =>
    (await review(repo, [submit()], { options: { 'context-window': size } })).requests.length;
  expect([await count(64_000), await count(200_000)]).toEqual([3, 1]);
});

test('a finding on a line that was lost in a move lands in the file that it was deleted from', async () => {
  const repo = moveOfPay((text) => text.replace('    pay_step(100)\n', ''));
  const { findings, requests } = await review(repo, [
    submit([finding({ path: 'billing.py', quote: 'pay_step(100)' })]),
  ]);
  expect(requests).toHaveLength(1);
  expect(findings).toMatchObject([{ path: 'shop.py', side: 'LEFT', line: 502, placement: 'inline' }]);
});

test('after a content filter, a file is shown without the code of the file at the other end of its move', async () => {
  const repo = moveOfPay((text) => text.replace('def pay', 'def forbidden').replace('    pay_step(100)\n', ''));
  const stopped = { body: { choices: [{ message: { content: '' }, finish_reason: 'content_filter' }] } };
  const result = await review(repo, ({ text }) => (text.includes('forbidden') ? stopped : submit()));
  const lastFor = (path) => result.requests.findLast((request) => filesIn(request).includes(path)).text;

  expect(statusesOf(result)).toEqual({ 'billing.py': 'failed', 'shop.py': 'reviewed' });
  expect(lastFor('shop.py')).toContain('\n502 -    pay_step(100)\n');
  expect(lastFor('billing.py')).not.toContain('pay_step(100)');
});

test('a lost line can be quoted with its number and its mark', async () => {
  const repo = moveOfPay((text) => text.replace('    pay_step(100)\n', ''));
  const { findings } = await review(repo, [submit([finding({ path: 'billing.py', quote: '502 -    pay_step(100)' })])]);
  expect(findings).toMatchObject([{ path: 'shop.py', side: 'LEFT', line: 502 }]);
});

test('a later push that drops a line from moved code shows that line', async () => {
  const [repo, discussion] = [moveOfPay(), new MemoryDiscussion()];
  await review(repo, [submit()], { discussion });
  repo.commit({ 'billing.py': PAY.replace('    pay_step(100)\n', '') });
  const { sent } = await review(repo, [submit()], { discussion });
  expect(sent).toContain('\n502 -    pay_step(100)\n');
});
