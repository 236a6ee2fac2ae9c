import { expect, it } from 'vitest';
import { submit } from '../support/chat.ts';
import { placesOf, summaryOf } from '../support/github/action.ts';
import { startInspectingProxy } from '../support/github/network.ts';
import { lastFinding, meanFinding, startShop } from '../support/github/shop.ts';

const answer = submit([meanFinding(), lastFinding({ severity: 'low' })]);

it('reaches the API, git and the model through a proxy with a private CA, and nothing else', async () => {
  const [{ github, pull, chat, run }, proxy] = await Promise.all([startShop(), startInspectingProxy()]);
  github.url = proxy.hide(github.url);
  const inputs = { 'base-url': proxy.hide(chat.url) };

  const untrusted = await run(answer, { inputs, env: { HTTPS_PROXY: proxy.url } });
  expect(untrusted).toMatchObject({ code: 1, commands: [expect.stringContaining('NODE_EXTRA_CA_CERTS')] });

  const result = await run(answer, { inputs, env: { HTTPS_PROXY: proxy.url, NODE_EXTRA_CA_CERTS: proxy.ca } });
  expect(result).toMatchObject({ code: 0, commands: [] });
  expect(placesOf(pull)).toEqual(['src/cart.js:10']);
  expect(new Set(proxy.tunnels)).toEqual(new Set([github.url, chat.url].map((url) => new URL(url).host)));
});

it('goes around the proxy for the hosts in NO_PROXY', async () => {
  const [{ run }, proxy] = await Promise.all([startShop(), startInspectingProxy()]);
  expect((await run(answer, { env: { HTTP_PROXY: proxy.url } })).code).toBe(1);
  expect((await run(answer, { env: { HTTP_PROXY: proxy.url, NO_PROXY: 'other.test,127.0.0.1' } })).code).toBe(0);
});

it("takes an Enterprise Server's REST, GraphQL, git and web addresses from one variable, never from the event", async () => {
  const { github, pull, run } = await startShop();
  const payload = JSON.parse(JSON.stringify(pull.event()).replaceAll(github.url, `${github.url}/elsewhere`));
  const options = { payload, env: { GITHUB_API_URL: '', GITHUB_GRAPHQL_URL: '' } };
  await run(answer, options);
  expect(await run(answer, options)).toMatchObject({ code: 0, commands: [], outputs: { 'findings-count': '2' } });

  expect(github.requests.map(({ line }) => line)).toContain('POST /graphql');
  expect(github.requests.filter(({ status }) => status >= 400)).toEqual([]);
  expect(summaryOf(pull)).toContain(`${github.url}/acme/shop/blob/${pull.headSha}/src/cart.js#L30`);
});
