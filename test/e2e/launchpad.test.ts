import { describe, expect, it } from 'vitest';
import { startChat, submit } from '../support/chat.ts';
import { startPull } from '../support/github/index.ts';
import { cart, LAST, lastFinding, MEAN, meanFinding } from '../support/github/shop.ts';
import { startLaunchpad, startProposal } from '../support/launchpad/index.ts';
import { runCli } from '../support/process.ts';
import { createRepo, tempDir } from '../support/repo.ts';

/** `review` runs the command outside any repository, and adds what that one run `asked` of the model. */
async function start(fields?) {
  const scene = await startProposal({ 'src/cart.js': cart() }, { 'src/cart.js': cart({ 10: MEAN }) }, fields);
  const { launchpad, proposal } = scene;
  async function review(flags, { findings = [meanFinding()], env = launchpad.env, url = proposal.url } = {}) {
    const chat = await startChat([submit(findings)]);
    const result = await runCli(['review', url, ...flags], { cwd: tempDir(), env: { ...env, ...chat.env } });
    return { ...result, asked: chat.requests };
  }
  return { ...scene, review };
}

describe('review PROPOSAL_URL', () => {
  it('prints the review and posts nothing, with no account', async () => {
    const { launchpad, review } = await start({ commitMessage: 'Show the mean price' });
    const { code, stdout, asked } = await review([], { env: launchpad.anonymous });
    expect(code).toBe(0);
    expect(stdout).toMatch(/divides by zero.*src\/cart\.js:10/s);
    expect(asked[0].text).toContain('Show the mean price');
    expect(launchpad.writes).toEqual([]);
    expect(launchpad.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
  });

  it("posts on the preview's line, once for a revision, and then only what is new", async () => {
    const { launchpad, proposal, push, review } = await start();
    // From here on, the preview's lines are three below the branch's.
    push({ 'src/cart.js': `// One\n// Two\n// Three\n${cart()}` }, 'main');
    const first = await review(['--post', '--format', 'json']);
    expect(first.code).toBe(0);
    expect(JSON.parse(first.stdout)).toMatchObject({
      url: `${proposal.url}/comments/${proposal.comments[0].id}`,
      findings: [{ path: 'src/cart.js', line: 10, placement: 'inline' }],
    });
    expect(proposal.shown()).toEqual([[`+${MEAN}`, expect.stringContaining('divides by zero')]]);

    expect(await review(['--post', '--fail-on', 'high'], { url: proposal.link })).toMatchObject({ code: 1, asked: [] });
    expect(proposal.comments).toHaveLength(1);

    push({ 'src/cart.js': cart({ 10: MEAN, 30: LAST }) });
    await review(['--post'], { findings: [meanFinding({ title: 'NaN for no items' }), lastFinding()] });
    expect(proposal.shown()).toEqual([[`+${LAST}`, expect.stringContaining('past the end')]]);
    expect(proposal.comments.map(({ vote }) => vote)).toEqual([null, null]);

    const elsewhere = [...launchpad.fileRequests, ...launchpad.gitRequests];
    expect(new Set(elsewhere.map(({ headers }) => headers.authorization))).toEqual(new Set([undefined]));
    expect(JSON.stringify(first)).not.toContain(launchpad.bot.secret);
  });

  it('reviews the diff alone when the source is private, and says so in both places', async () => {
    const { proposal, review } = await start({ private: true });
    proposal.repositories.source.private = true;
    const { code, stdout } = await review(['--post']);
    expect(code).toBe(0);
    for (const text of [stdout, proposal.comments[0].body]) expect(text).toContain('preview diff alone');
    expect(proposal.shown().map(([line]) => line)).toEqual([`+${MEAN}`]);
  });

  it.each([
    ['no credentials', ({ launchpad }) => ({ env: launchpad.anonymous }), /needs an account.*LP_CREDENTIALS_FILE/],
    ['a revoked token', ({ launchpad }) => void launchpad.accounts.pop(), /401.*Authorise a new one/],
    ['a wrong number', ({ proposal }) => ({ url: `${proposal.url}9` }), /404.*Check the address/],
    ['a Bazaar proposal', ({ proposal }) => void Object.assign(proposal, { bazaar: true }), /Bazaar/],
    ['no preview diff', ({ proposal }) => void proposal.previews.pop(), /no preview diff/],
    ['a merged proposal', ({ proposal }) => void Object.assign(proposal, { status: 'Merged' }), /is merged/],
  ])('exits with 2 and one line for %s', async (_, spoil, message) => {
    const scene = await start();
    const result = await scene.review(['--post'], spoil(scene));
    expect(result).toMatchObject({ code: 2, stdout: '', asked: [] });
    expect(result.stderr.trim().split('\n')).toEqual([expect.stringMatching(message)]);
    expect(result.stderr).not.toContain(scene.launchpad.bot.token);
    expect(scene.launchpad.writes).toEqual([]);
  });

  it('exits with 3 and prints the review when it may not be posted', async () => {
    const { launchpad, review } = await start();
    launchpad.bot.readOnly = true;
    const { code, stdout, stderr } = await review(['--post']);
    expect(code).toBe(3);
    expect(stdout).toContain('divides by zero');
    expect(stderr).toMatch(/not posted.*may change data/);
  });

  it('exits with 3 and a failed report when Launchpad is down', async () => {
    const { launchpad, review } = await start();
    launchpad.fail(/^GET/, { status: 503, times: Infinity });
    const { code, stdout } = await review(['--format', 'json']);
    expect(code).toBe(3);
    expect(JSON.parse(stdout)).toMatchObject({ outcome: 'failed', summary: expect.stringContaining('503') });
  });
});

describe('doctor', () => {
  async function forgeLine(env, cwd = tempDir()) {
    const { stdout } = await runCli(['doctor'], { cwd, env });
    return /^\w+ +forge .*/m.exec(stdout)[0];
  }

  it('names the Launchpad account, and fails a token that is revoked or a file that is missing', async () => {
    const { env, accounts, bot } = await startLaunchpad();
    expect(await forgeLine(env)).toMatch(/^ok .*~review-bot/);
    expect(await forgeLine({ ...env, LP_CREDENTIALS_FILE: `${bot.file}.gone` })).toMatch(/^FAIL .*ENOENT/);
    accounts.pop();
    const revoked = await forgeLine(env);
    expect(revoked).toMatch(/^FAIL .*Authorise a new one/);
    expect(revoked).not.toContain(bot.token);
  });

  it('checks both forges when both are set up', async () => {
    const [{ github, repo }, { env }] = await Promise.all([startPull({ a: 'a\n' }, { b: 'b\n' }), startLaunchpad()]);
    repo.git('remote', 'add', 'origin', `${github.url}/acme/shop.git`);
    const line = await forgeLine({ ...env, ...github.env, GITHUB_TOKEN: github.token }, repo.dir);
    expect(line).toMatch(/^ok .*acme\/shop.*~review-bot/);
  });

  it.each(['git+ssh://ada@git.launchpad.net/shop', 'lp:shop'])('asks a clone of %s for credentials', async (url) => {
    const [{ anonymous }, repo] = [await startLaunchpad(), createRepo({ a: 'a\n' })];
    repo.git('remote', 'add', 'origin', url);
    expect(await forgeLine(anonymous, repo.dir)).toMatch(/^note .*LP_CREDENTIALS_FILE/);
  });
});
