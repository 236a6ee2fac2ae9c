import { expect, it } from 'vitest';
import { submit } from '../support/chat.ts';
import { placesOf } from '../support/github/action.ts';
import { meanFinding, startShop } from '../support/github/shop.ts';
import { runCli } from '../support/process.ts';

const REASON = 'Intentional: the checkout refuses an empty cart.';
const RECENT_COMMENTS = /GET \/repos\/acme\/shop\/pulls\/comments/;

/** Pull request 1 has a finding that a maintainer declined. `reviewNext` reviews a new one with the same change. */
async function declined(before?) {
  const scene = await startShop({ before });
  const { github, pull, chat } = scene;
  const first = await scene.run(submit([meanFinding()]));
  pull.reply(pull.reviewComments[0], 'maintainer', REASON);
  const reviewNext = async () => {
    const next = pull.repository.openPull({ head: 'feature' });
    const result = await scene.run(submit([meanFinding()]), { payload: next.event() });
    return { ...result, next, prompt: chat.requests.at(-1).text };
  };
  return { github, first, reviewNext };
}

it('shows a declined finding to the next review as a hint, and goes on when GitHub fails', async () => {
  const { github, first, reviewNext } = await declined();
  const remembering = await reviewNext();
  expect(remembering.prompt).toContain(REASON);
  expect(placesOf(remembering.next)).toEqual(['src/cart.js:10']);
  expect(remembering.calls).toHaveLength(first.calls.length + 1);

  github.fail(RECENT_COMMENTS, { status: 403 });
  const without = await reviewNext();
  expect(without.prompt).not.toContain(REASON);
  expect([without.code, placesOf(without.next)]).toEqual([0, ['src/cart.js:10']]);

  const env = { ...github.env, GITHUB_TOKEN: github.addToken({ login: 'maintainer' }) };
  const { stdout } = await runCli(['stats', 'acme/shop', '--format', 'json'], { env });
  expect(JSON.parse(stdout)).toMatchObject({ findings: { dismissed: 1, open: 2 }, reasons: [{ text: REASON }] });
});

it('reads no other pull request with memory: false', async () => {
  const { github, reviewNext } = await declined({ '.github/secondlook.yml': 'memory: false\n' });
  expect((await reviewNext()).prompt).not.toContain(REASON);
  expect(github.requests.filter(({ line }) => RECENT_COMMENTS.test(line))).toEqual([]);
});
