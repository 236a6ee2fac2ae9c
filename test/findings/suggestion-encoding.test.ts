import { expect, test } from 'vitest';
import { finding, submit } from '../support/chat.ts';
import { numberedLines } from '../support/repo.ts';
import { createChange, review } from '../support/review.ts';

const file = (encoding, code) => Buffer.from(`// Größe prüfen\n${numberedLines(10)}${code}\n`, encoding);
const script = [submit([finding({ path: 'a.js', quote: 'run(2);', suggestion: 'run("ü");' })])];
const edit = (encoding) => createChange({ 'a.js': file(encoding, 'run(1);') }, { 'a.js': file(encoding, 'run(2);') });

test.each([
  ['utf8', 'run("ü");'],
  ['latin1', undefined],
])('in a %s file the suggestion is %s, even if the diff itself is ASCII', async (encoding, suggestion) => {
  expect((await review(edit(encoding), script)).findings).toMatchObject([{ suggestion }]);
});

test('the report warns of a guessed encoding', async () => {
  const { warnings } = await review(createChange({}, { 'a.js': file('latin1', ''), 'b.js': file('utf8', '') }));
  expect(warnings).toEqual([expect.stringMatching(/^a\.js is not valid UTF-8/)]);
});
