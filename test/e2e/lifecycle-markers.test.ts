import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { submit } from '../support/chat.ts';
import { placesOf, summaryOf } from '../support/github/action.ts';
import { cart, LAST, lastFinding, MEAN, meanFinding, startShop } from '../support/github/shop.ts';

/** Comments like these are on people's pull requests. Never write the file anew: keep the code able to read it. */
const FROZEN = JSON.parse(readFileSync('test/forges/github/version-1.json', 'utf8'));
const BOT = 'github-actions[bot]';

async function reviewedByVersion1() {
  const scene = await startShop();
  scene.pull.review(BOT, { event: 'COMMENT', comments: FROZEN.inline });
  return { ...scene, summary: scene.pull.comment(BOT, FROZEN.summary) };
}

it("reads version 1's summary: its findings, its boxes, and each edit that it covered", async () => {
  const { pull, summary, push, run } = await reviewedByVersion1();
  expect(await run()).toMatchObject({ asked: [], outputs: { 'findings-count': '3' } });
  expect(summaryOf(pull)).toMatch(/Shows the mean price.*divides by zero.*past the end.*Nothing uses `value31`/s);

  pull.edit(summary, FROZEN.summary.replace('- [ ]', '- [x]'));
  push({ 'src/cart.js': cart({ 10: MEAN, 30: LAST, 50: 'more();' }) });
  const { asked, outputs } = await run();
  expect(asked[0].text.match(/(?<=^ *\d+ ?\+ ?)\S.*/gm)).toEqual(['more();']);
  expect(outputs['findings-count']).toBe('2');
});

it("knows the code that version 1's inline comments are about, without the summary", async () => {
  const { pull, summary, run } = await reviewedByVersion1();
  pull.remove(summary);
  const { outputs } = await run(submit([meanFinding({ title: 'NaN for no items' }), lastFinding()]));
  expect(outputs['findings-count']).toBe('2');
  expect(placesOf(pull)).toEqual(['src/cart.js:10', 'src/cart.js:30']);
});
