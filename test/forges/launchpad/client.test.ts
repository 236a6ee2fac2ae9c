import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as z from 'zod/mini';
import { UsageError } from '../../../src/core/errors.ts';
import { Launchpad } from '../../../src/forges/launchpad/client.ts';
import { MASK, Secrets } from '../../../src/safety/secrets.ts';
import { startLaunchpad } from '../../support/launchpad/index.ts';
import { tempDir } from '../../support/repo.ts';
import { startScene } from './scene.ts';

const connect = (env, secrets = new Secrets()) => new Launchpad(env, secrets);

test("signs in with launchpadlib's file, and masks what is in it", async () => {
  const { env, bot } = await startLaunchpad();
  const secrets = new Secrets();
  expect(await connect(env, secrets).me()).toBe('review-bot');
  expect(secrets.mask(`${bot.secret} ${bot.token}`)).toBe(`${MASK} ${MASK}`);
});

test('reads a file that was saved on Windows, with a comment', async () => {
  const { env, bot } = await startLaunchpad();
  writeFileSync(bot.file, `\ufeff# a = b\n${readFileSync(bot.file, 'utf8')}`.replaceAll('\n', '\r\n'));
  expect(await connect(env).me()).toBe('review-bot');
});

test('says what is wrong with the file without quoting it', async () => {
  const { anonymous } = await startLaunchpad();
  const file = join(tempDir(), 'lp.ini');
  const open = () => connect({ ...anonymous, LP_CREDENTIALS_FILE: file });
  expect(open).toThrow(/cannot be read \(ENOENT\)/);
  writeFileSync(file, '[1]\nconsumer_key = app\naccess_secret = Hush12345678\n');
  expect(open).toThrow(/^(?!.*Hush).*has no access_token in a section \[1\]/);
});

test('without a file, nothing is signed', async () => {
  const launchpad = await startLaunchpad();
  const client = connect(launchpad.anonymous);
  expect(await client.me()).toBeUndefined();
  await client.get(z.unknown(), '~ada');
  expect(launchpad.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test('a link to another origin is followed without the signature', async () => {
  const launchpad = await startLaunchpad();
  const next_collection_link = launchpad.store('{"entries":[2]}');
  launchpad.fail(/^GET numbers/, { json: { entries: [1], next_collection_link } });
  expect(await connect(launchpad.env).all(z.number(), 'numbers')).toEqual([1, 2]);
  expect(launchpad.fileRequests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test('paging ends even if a page links to itself', async () => {
  const launchpad = await startLaunchpad();
  const link = `${launchpad.root}/numbers`;
  launchpad.fail(/^GET numbers/, { times: 9, json: { entries: [1], next_collection_link: link } });
  expect(await connect(launchpad.env).all(z.number(), link)).toEqual([1]);
});

test('a read is tried again after a passing fault', async () => {
  const launchpad = await startLaunchpad();
  launchpad.fail(/\+me/, { status: 503, body: '<html>Timeout error</html>' });
  expect(await connect(launchpad.env).me()).toBe('review-bot');
});

test.each([
  [
    { status: 401, body: 'Expired token (abc).\n\nTraceback' },
    /401 Expired token \(abc\)\. The token in LP_CREDENTIALS_FILE/,
  ],
  [{ status: 404, body: '<html>' }, /with 404\. Check the address/],
  [{ status: 200, body: '<html>' }, /not what Launchpad's API gives/],
])('explains the answer %j', async (fault, message) => {
  const launchpad = await startLaunchpad();
  launchpad.fail(/\+me/, fault);
  await expect(connect(launchpad.env).me()).rejects.toThrow(message);
  expect(launchpad.requests).toHaveLength(1);
});

test('a private proposal asks for credentials', async () => {
  const { launchpad, review } = await startScene(undefined, undefined, { private: true });
  const error = await review([], { env: launchpad.anonymous, post: false }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toMatch(/if it is private, set LP_CREDENTIALS_FILE/);
});

test('text that looks like JSON is posted as text', async () => {
  const { launchpad, proposal } = await startScene();
  const texts = ['null', '"quoted"', '[1]', 'a+b=c&d é'];
  for (const content of texts) await connect(launchpad.env).post(proposal.link, 'createComment', { content });
  expect(proposal.comments.map(({ body }) => body)).toEqual(texts);
});

test('a write that is redirected is not taken for done', async () => {
  const { launchpad, proposal } = await startScene();
  launchpad.fail(/^POST/, { status: 301, headers: { location: proposal.link } });
  await expect(connect(launchpad.env).post(proposal.link, 'createComment', { content: 'Hi' })).rejects.toThrow(/301/);
});
