import { describe, expect, it } from 'vitest';
import { stats } from '../../src/cli/stats.ts';
import { UsageError } from '../../src/core/errors.ts';
import { githubForge } from '../../src/forges/github/forge.ts';
import { answerMarker } from '../../src/forges/shared/markers.ts';
import { Secrets } from '../../src/safety/secrets.ts';
import { commonReasons } from '../../src/stats/reasons.ts';
import { onLine, report, startScene } from '../forges/github/scene.ts';

const usage = (costUsd?) => ({ requests: 1, inputTokens: 1000, cachedTokens: 100, outputTokens: 50, costUsd });
const counts = (fields) => ({ total: 0, fixed: 0, dismissed: 0, withdrawn: 0, open: 0, ...fields });

/** Two reviewed pull requests, in which each thing that can happen to a finding has happened. */
async function start() {
  const scene = await startScene();
  const { github, pull } = scene;
  const inSummary = (line, path) => onLine(line, { path, placement: 'summary', severity: 'low', category: 'tests' });
  const inline = [1, 2, 3, 4, 5, 6].map((line) => onLine(line));
  await scene.publish([...inline, inSummary(7, 'src/api/v1/b.js'), inSummary(8, 'src/c.js')], { usage: usage(0.1) });
  await scene.publish([onLine(1, { status: 'fixed' })], { usage: usage(0.2) });

  const [, resolved, declined, withdrawn, deleted, open] = pull.reviewComments;
  pull.resolve(resolved, 'maintainer');
  pull.reply(declined, 'maintainer', 'Intentional: carts are never empty.');
  const { id } = pull.reply(withdrawn, 'maintainer', 'Carts are never empty here');
  const marker = answerMarker({ to: String(id), withdrawn: true, model: 'test/model', usage: usage(0.05) });
  pull.reply(withdrawn, 'github-actions[bot]', `${marker}\nRight.`);
  pull.remove(deleted);
  pull.reply(open, 'stranger', 'False positive, buy my book.');
  pull.edit(pull.comments[0], pull.comments[0].body.replace('- [ ]', '- [x]'));

  const second = pull.repository.openPull({ head: 'feature' });
  const { discussion } = githubForge(scene.access(), second.ref);
  await discussion.publish(report([onLine(9, { severity: 'critical' })], { usage: usage(0.4) }), {});
  second.comment('stranger', pull.comments[0].body);

  async function run(flags = {}, { name = 'acme/shop', token = github.addToken({ login: 'maintainer' }) } = {}) {
    const env = { ...github.env, GITHUB_TOKEN: token };
    const [printed, warnings] = [[], []];
    const output = { print: (text) => printed.push(text), warn: (line) => warnings.push(line), progress() {} };
    await stats(name, flags, { env, secrets: new Secrets(env), ...output });
    return { text: printed.join(''), warnings };
  }
  const json = async (flags = {}, options?) => JSON.parse((await run({ ...flags, format: 'json' }, options)).text);
  return { ...scene, second, declined, withdrawn, run, json };
}

describe('secondlook stats', () => {
  it('counts what became of the findings, what they cost, and why they were declined', async () => {
    const { github, declined, withdrawn, json } = await start();
    github.requests.length = 0;
    const high = counts({ total: 6, fixed: 1, dismissed: 3, withdrawn: 1, open: 1 });
    const low = counts({ total: 2, dismissed: 1, open: 1 });
    expect(await json()).toEqual({
      version: 1,
      repository: 'acme/shop',
      pull_requests: 2,
      answers: 1,
      findings: counts({ total: 9, fixed: 1, dismissed: 4, withdrawn: 1, open: 3 }),
      by_severity: { critical: counts({ total: 1, open: 1 }), high, low },
      by_category: { bug: { ...high, total: 7, open: 2 }, tests: low },
      by_folder: {
        '.': { ...high, total: 7, open: 2 },
        src: counts({ total: 1, open: 1 }),
        'src/api': counts({ total: 1, dismissed: 1 }),
      },
      usage: { requests: 4, input_tokens: 4000, cached_tokens: 400, output_tokens: 200, cost_usd: 0.75 },
      reasons: [
        { text: 'Intentional: carts are never empty.', count: 2, urls: [declined.html_url, withdrawn.html_url] },
      ],
      warnings: [],
    });
    expect(github.writes).toEqual([]);
  });

  it('prints a table, with no secret or terminal escape in it', async () => {
    const { github, pull, declined, run } = await start();
    const token = github.addToken({ login: 'maintainer' });
    const reason = pull.reviewComments.find(({ in_reply_to_id }) => in_reply_to_id === declined.id);
    pull.edit(reason, `By design: \u001b[31m${token}`);
    const { text } = await run({}, { token });
    expect(text).toMatch(/^acme\/shop: 2 pull requests, 9 findings, 1 answer\n.*\$0\.75\n/);
    expect(text).toMatch(/^all +9 +1 +4 +1 +3$/m);
    expect(text).toMatch(/^ +1 {2}By design/m);
    expect(text).not.toContain(token);
    expect(text).not.toContain('\u001b');
  });

  it('leaves out inline findings from before --since, and does not take them for deleted', async () => {
    const { pull, second, run, json } = await start();
    const day = '2026-06-01T00:00:00Z';
    for (const comment of [...second.comments, ...second.reviewComments]) {
      Object.assign(comment, { created_at: day, updated_at: day });
    }
    expect(await json({ since: '2026-05-01' })).toMatchObject({ pull_requests: 1, findings: { total: 1, open: 1 } });

    for (const comment of [pull.comments[0], pull.reviewComments[0]]) comment.updated_at = day;
    expect(Object.keys((await json({ since: '2026-05-01' })).by_severity)).toEqual(['critical', 'low']);
    expect((await run({ since: '2026-07-01' })).text).toBe(
      'secondlook has posted nothing in acme/shop since 2026-07-01.\n',
    );
  });

  it('reads a public repository without a token, and says what it could not learn', async () => {
    const { github, pull, json } = await start();
    pull.repository.private = false;
    github.fail(/permission/, { status: 401, times: Infinity });
    const { findings, reasons, warnings } = await json({}, { token: '' });
    expect(findings).toMatchObject({ total: 9, dismissed: 2, withdrawn: 1 });
    expect(reasons).toMatchObject([{ text: 'Carts are never empty here' }]);
    expect(warnings.sort()).toEqual([expect.stringContaining('resolved'), expect.stringContaining('write access')]);
  });

  it('names the mistake in a repository or a date', async () => {
    const { run } = await start();
    await expect(run({}, { name: 'shop' })).rejects.toThrow('Give OWNER/REPO');
    await expect(run({}, { name: 'acme/other' })).rejects.toThrow(UsageError);
    await expect(run({ since: '2026-02-30' })).rejects.toThrow('--since');
  });
});

it('groups reasons by their words, and not by how they decline', () => {
  const texts = [
    "Won't fix: generated code",
    "Won't fix",
    'False positive, the gateway validates the input.',
    '> Validate the input\n\nNot a bug: input validates at the gateway',
    'won’t fix.',
    'By design, the gateway validates input',
  ];
  expect(commonReasons(texts.map((text) => ({ text }))).map(({ count, text }) => [count, text])).toEqual([
    [3, texts[2]],
    [2, texts[1]],
    [1, texts[0]],
  ]);
});
