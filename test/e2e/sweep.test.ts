import { describe, expect, it } from 'vitest';
import { finding, startChat, submit } from '../support/chat.ts';
import { startGitHub } from '../support/github/index.ts';
import { startGitLab } from '../support/gitlab/index.ts';
import { startLaunchpad } from '../support/launchpad/index.ts';
import { runCli } from '../support/process.ts';
import { createRepo, tempDir } from '../support/repo.ts';

const REFUSAL = { status: 400, body: { error: { message: 'Bad request' } } };

/** Each forge, behind what these tests need of it. */
const FORGES = {
  async 'OWNER/REPO'(repo) {
    const github = await startGitHub();
    const repository = github.addRepository('acme/shop', repo.dir, { private: false });
    return {
      server: github,
      project: 'acme/shop',
      env: { ...github.env, GITHUB_TOKEN: github.addToken({ login: 'review-bot' }) },
      anonymous: github.env,
      open: (head, title) => repository.openPull({ head, title }),
      close: (pull) => Object.assign(pull, { state: 'closed' }),
      inline: (pull) => pull.reviewComments.map(({ body }) => body),
      comments: (pull) => new RegExp(`issues/${pull.number}/comments`),
    };
  },
  async 'gl:GROUP/PROJECT'(repo) {
    const gitlab = await startGitLab(repo, { private: false });
    return {
      server: gitlab,
      project: `gl:${gitlab.project}`,
      env: gitlab.env,
      anonymous: { GITLAB_URL: gitlab.url },
      // Only an account may read the comments.
      reader: { ...gitlab.env, GITLAB_TOKEN: gitlab.addToken({ username: 'reporter', scopes: ['read_api'] }) },
      open: (source, title) => gitlab.open({ source, title }),
      close: (request) => Object.assign(request, { state: 'merged' }),
      inline: (request) => request.threads.map(({ notes }) => notes[0].body),
      comments: (request) => new RegExp(`merge_requests/${request.iid}/discussions`),
    };
  },
  async 'lp:PROJECT'(repo) {
    const launchpad = await startLaunchpad();
    return {
      server: launchpad,
      project: 'lp:shop',
      env: launchpad.env,
      anonymous: launchpad.anonymous,
      open: (source, commitMessage) => launchpad.propose(repo, { branches: { source }, commitMessage }),
      close: (proposal) => Object.assign(proposal, { status: 'Merged' }),
      inline: (proposal) => proposal.comments.flatMap(({ inline }) => Object.values(inline)),
      comments: (proposal) => new RegExp(`${proposal.id}/all_comments`),
    };
  },
};

/** Finds fault with each `name();` that it is shown as added. */
const faultFinder = ({ text }) =>
  submit(
    [...text.matchAll(/^ *\d+ ?\+ ?((\w+)\(\);)$/gm)].map(([, quote, name]) =>
      finding({ path: `${name}.js`, quote, title: `Fault in ${name}` }),
    ),
  );

/** The same answer, from a server that counts so many tokens for it. */
function costing(prompt_tokens, { calls: [[name, args]] }) {
  const tool_calls = [{ id: 'call', type: 'function', function: { name, arguments: JSON.stringify(args) } }];
  const choices = [{ message: { role: 'assistant', tool_calls }, finish_reason: 'tool_calls' }];
  return { body: { choices, usage: { prompt_tokens, completion_tokens: 20 } } };
}

/** One open change for each name, which adds the file of that name. */
async function start(kind, names = ['one', 'two', 'three']) {
  const repo = createRepo({ 'README.md': 'Shop\n' });
  const forge = await FORGES[kind](repo);
  const add = (name) => repo.commit({ [`${name}.js`]: `${name}();\n` });
  const changes = names.map((name) => {
    repo.git('switch', '--quiet', '--create', name, 'main');
    add(name);
    return forge.open(name, `Add ${name}`);
  });

  async function sweep(flags = [], { script = faultFinder, env = forge.env, project = forge.project } = {}) {
    const chat = await startChat(script);
    const model = flags.includes('--post') && chat.env;
    const result = await runCli(['sweep', project, ...flags], { cwd: tempDir(), env: { ...env, ...model } });
    return { ...result, asked: chat.requests.length };
  }
  const list = async (options?) => JSON.parse((await sweep(['--format', 'json'], options)).stdout).changes;
  const states = async (options?) => (await list(options)).map(({ state }) => state);
  const faults = () => changes.map((change) => forge.inline(change).map((text) => /Fault in (\w+)/.exec(text)[1]));
  return { ...forge, repo, add, changes, sweep, list, states, faults };
}

describe.each(Object.keys(FORGES))('sweep %s', (kind) => {
  it('lists the open changes, oldest first, with no model, right to write or git', async () => {
    const scene = await start(kind, ['one', 'two', 'three', 'four']);
    const { server, repo, changes, close, anonymous, reader = anonymous, sweep, list } = scene;
    close(changes[1]);
    const { code, stdout } = await sweep([], { env: reader });
    expect(code).toBe(0);
    expect(stdout.split('\n').map((row) => row.split(/ {2,}/))).toEqual([
      ['STATE', 'CHANGE', 'TITLE'],
      ['never reviewed', changes[0].url, 'Add one'],
      ['never reviewed', changes[2].url, 'Add three'],
      ['never reviewed', changes[3].url, 'Add four'],
      [''],
    ]);
    expect((await list())[0]).toMatchObject({ url: changes[0].url, head: repo.sha('one'), draft: false });
    expect([...server.writes, ...server.gitRequests]).toEqual([]);
  });

  it('reviews what is waiting, then nothing, then only a new commit', async () => {
    const { server, add, changes, sweep, states, faults } = await start(kind, ['one', 'two']);
    const first = await sweep(['--post']);
    expect(first).toMatchObject({ code: 0, asked: 2 });
    expect(first.stdout.match(/-> Reviewed\. 1 finding/g)).toHaveLength(2);
    expect(faults()).toEqual([['one'], ['two']]);

    const effects = () => server.writes.length + server.gitRequests.length;
    const before = effects();
    expect(await sweep(['--post'])).toMatchObject({ code: 0, asked: 0 });
    expect(effects()).toBe(before);

    add('more');
    changes[1].sync();
    expect(await states()).toEqual(['up to date', 'new commits']);
    expect(await sweep(['--post', '--fail-on', 'high'])).toMatchObject({ code: 1, asked: 1 });
    expect(faults()).toEqual([['one'], ['two', 'more']]);
  });

  it('leaves what is past --limit or --max-tokens to the next sweep', async () => {
    const { sweep, faults } = await start(kind);
    const limited = await sweep(['--post', '--limit', '1', '--format', 'json']);
    const { changes } = JSON.parse(limited.stdout);
    expect(limited.code).toBe(0);
    expect(changes[0].review).toMatchObject({ outcome: 'reviewed', findings: [{ path: 'one.js' }] });
    expect(changes.map(({ deferred_by }) => deferred_by)).toEqual([undefined, '--limit', '--limit']);

    const script = (request) => costing(40_000, faultFinder(request));
    const { code, stdout } = await sweep(['--post', '--max-tokens', '100000'], { script });
    expect(code).toBe(0);
    expect(stdout).toMatch(/Add three\n +-> Left for the next sweep by --max-tokens/);
    expect(faults()).toEqual([['one'], ['two'], []]);
  });

  it('goes on past a change that cannot be read and one that fails, and comes back to both', async () => {
    const { server, changes, comments, sweep, states, faults } = await start(kind);
    server.fail(comments(changes[0]), { status: 400 });
    const script = (request) => (request.text.includes('two();') ? REFUSAL : faultFinder(request));
    const { code, stdout, stderr } = await sweep(['--post'], { script });
    expect(code).toBe(3);
    expect(stdout).toMatch(/unknown.*400.*The review failed.*Reviewed/s);
    expect(stderr).toContain('2 changes did not get a whole review');
    expect(await states()).toEqual(['never reviewed', 'incomplete', 'up to date']);

    expect(await sweep(['--post'])).toMatchObject({ code: 0, asked: 2 });
    expect(faults()).toEqual([['one'], ['two'], ['three']]);
  });

  it('does not guess whose review is there when it has no account', async () => {
    const { anonymous, sweep, list } = await start(kind, ['one']);
    await sweep(['--post']);
    expect(await list({ env: anonymous })).toMatchObject([
      { state: 'unknown', reason: expect.stringMatching(/^Set /) },
    ]);
  });

  it('prints a title as one harmless line', async () => {
    const { open, sweep } = await start(kind, ['one']);
    open('one', `\u001b[2J ghp_${'aB3'.repeat(12)}`);
    const { stdout } = await sweep();
    expect(stdout.trim().split('\n')).toHaveLength(3);
    for (const text of ['\u001b', 'aB3']) expect(stdout).not.toContain(text);
  });

  it('exits with 2 and one line for wrong usage', async () => {
    const { server, project, anonymous, sweep } = await start(kind, []);
    for (const [flags, options, message] of [
      [['--post'], { env: anonymous }, /GITHUB_TOKEN|GITLAB_TOKEN|LP_CREDENTIALS_FILE/],
      [['--limit', '0'], {}, /--limit is "0"/],
      [[], { project: `${project}s` }, /404/],
      [[], { project: 'shop' }, /OWNER\/REPO or lp:PROJECT/],
    ]) {
      const { code, stdout, stderr } = await sweep(flags, options);
      expect([code, stdout, ...stderr.trim().split('\n')]).toEqual([2, '', expect.stringMatching(message)]);
    }
    expect(await sweep()).toMatchObject({ code: 0, stdout: 'No changes are waiting.\n' });
    expect(server.writes).toEqual([]);
  });
});

it('spends none of its limit on a draft pull request', async () => {
  const { changes, sweep, faults } = await start('OWNER/REPO', ['one', 'two']);
  changes[0].draft = true;
  const { code, stdout } = await sweep(['--post', '--limit', '1']);
  expect(code).toBe(0);
  expect(stdout).toMatch(/\(draft\) Add one\n +-> Skipped\. It is a draft/);
  expect(faults()).toEqual([[], ['two']]);
});

it("says why a Bazaar proposal is left, in a sweep of one Launchpad repository's proposals", async () => {
  const { changes, sweep, faults } = await start('lp:PROJECT', ['one', 'two']);
  changes[0].bazaar = true;
  const { code, stdout } = await sweep(['--post'], { project: 'lp:~team/shop/+git/shop' });
  expect(code).toBe(0);
  expect(stdout).toMatch(/cannot review.*\n +-> .*Bazaar/);
  expect(faults()).toEqual([[], ['two']]);
});
