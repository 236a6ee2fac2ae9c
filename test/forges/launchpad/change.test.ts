import { expect, onTestFinished, test } from 'vitest';
import { changedLines } from '../../../src/diff/lines.ts';
import { launchpadForge } from '../../../src/forges/launchpad/forge.ts';
import { Secrets } from '../../../src/safety/secrets.ts';
import { startLaunchpad } from '../../support/launchpad/index.ts';
import { createRepo } from '../../support/repo.ts';
import { AFTER, BEFORE, MEAN, reviewProposal, startScene } from './scene.ts';

const SETTINGS = '.github/secondlook.yml';

function fetchChange(proposal) {
  const forge = launchpadForge(proposal, proposal.launchpad.anonymous, new Secrets());
  onTestFinished(() => forge.close());
  return forge.fetchChange();
}

const pathsOf = ({ files }) => files.map(({ path }) => path);

test('is the branch against its merge base, with the settings of the target', async () => {
  const fields = { commitMessage: 'Add the mean\n\nIt is needed.', description: 'Please look.' };
  const { repo, proposal, push } = await startScene(undefined, { 'a.js': AFTER, [SETTINGS]: 'ours' }, fields);
  push({ 'a.js': `// new\n${BEFORE}`, 'b.js': 'b\n', '.github/secondlook.yaml': 'theirs' }, 'main');

  const change = await fetchChange(proposal);
  expect(change).toMatchObject({
    title: 'Add the mean',
    description: 'Add the mean\n\nIt is needed.\n\nPlease look.',
    revision: repo.sha('feature'),
    proposal: { author: 'ada', draft: false },
    warnings: [],
  });
  expect(pathsOf(change)).toEqual([SETTINGS, 'a.js']);
  expect(await change.head.read('a.js')).toEqual({ text: AFTER });
  expect(await change.base.read('a.js')).toEqual({ text: BEFORE });
  expect([...(await change.policy.paths())]).toEqual(['.github/secondlook.yaml', 'a.js', 'b.js']);
});

test('work in progress is a draft, and a proposal with no words is named after its branch', async () => {
  const { proposal } = await startScene(undefined, undefined, { status: 'Work in progress' });
  expect(await fetchChange(proposal)).toMatchObject({ title: 'Merge feature', proposal: { draft: true } });
});

test.each([
  ['is still open', () => {}],
  ['has moved on', (repo) => repo.git('switch', '-q', 'first') + repo.commit({ 'later.js': '1\n' })],
  ['has landed', (repo) => repo.git('branch', '--force', 'main', 'first')],
  [
    'is behind a target that the source has merged',
    (repo) => {
      repo.git('switch', '-q', 'main');
      repo.commit({ 'upstream.js': '1\n' });
      repo.git('switch', '-q', 'feature');
      repo.git('merge', '-q', 'main');
    },
  ],
])('leaves out the work of a prerequisite that %s', async (_, act) => {
  const repo = createRepo({ 'a.js': BEFORE });
  repo.git('switch', '-qc', 'first');
  repo.commit({ 'first.js': '1\n', 'a.js': `// first\n${BEFORE}` });
  repo.git('switch', '-qc', 'feature');
  repo.commit({ 'a.js': `// first\n${AFTER}` });
  act(repo);
  const proposal = (await startLaunchpad()).propose(repo, { branches: { prerequisite: 'first' } });

  const { files, warnings } = await fetchChange(proposal);
  expect(warnings).toEqual([]);
  expect(files.flatMap(changedLines).map(({ text }) => text)).toEqual(['const value20 = 20;', MEAN.quote]);
  await reviewProposal(proposal, [MEAN]);
  expect(proposal.shown().map(([line]) => line)).toEqual([`+${MEAN.quote}`]);
});

test.each([false, true])('a stale preview is reviewed at its own commit (by refs only: %s)', async (refsOnly) => {
  const { repo, proposal } = await startScene();
  const shown = repo.sha();
  repo.commit({ 'later.js': '1\n' });
  proposal.push().repositories.source.refsOnly = refsOnly;

  const change = await fetchChange(proposal);
  expect(change.revision).toBe(shown);
  expect(pathsOf(change)).toEqual(['a.js']);
  expect(change.warnings).toEqual([expect.stringMatching(`stale.*${shown.slice(0, 7)}`)]);
});

test('a commit that a forced push took away leaves the diff to review', async () => {
  const { repo, proposal } = await startScene();
  repo.git('commit', '--quiet', '--amend', '--message', 'Reworded');
  proposal.push().repositories.source.refsOnly = true;

  const change = await fetchChange(proposal);
  expect(pathsOf(change)).toEqual(['a.js']);
  expect(change.warnings).toEqual([
    expect.stringMatching(/diff alone.*Could not fetch/),
    expect.stringMatching(/stale/),
  ]);
});

test("a private source is reviewed by its diff, under the target's settings", async () => {
  const before = { 'a.js': BEFORE, [SETTINGS]: 'ignore: [b.js]' };
  const { proposal, review } = await startScene(before, { 'a.js': AFTER, 'b.js': 'hidden();\n' });
  proposal.repositories.source.private = true;

  const { outcome, sent } = await review([MEAN]);
  expect(outcome).toBe('reviewed');
  expect(sent).not.toContain('hidden()');
  expect(proposal.comments[0].body).toContain(
    'diff alone, without the code around it. The source repository is private',
  );
  expect(proposal.shown().map(([line]) => line)).toEqual([`+${MEAN.quote}`]);
});

test('with a private target, it says that the settings were not read, and still repeats nothing', async () => {
  const { launchpad, proposal, review, push } = await startScene();
  for (const repository of launchpad.repositories.values()) repository.private = true;

  expect((await review([MEAN])).warnings).toEqual([expect.stringContaining("or the repository's settings")]);
  push({ 'a.js': AFTER.replace('value22', 'renamed') });
  expect((await review([MEAN])).findings.map(({ status }) => status)).toEqual(['open']);
  expect(proposal.shown()).toEqual([]);
  expect(launchpad.gitRequests).toEqual([]);
});

test.each([false, true])('an empty proposal is skipped in silence (private: %s)', async (hidden) => {
  const { launchpad, proposal, review } = await startScene(undefined, {});
  proposal.repositories.source.private = hidden;
  expect(await review()).toMatchObject({ outcome: 'skipped', asked: 0 });
  expect(launchpad.writes).toEqual([]);
});

test('says why a Bazaar proposal, or one with no preview diff, is not reviewed', async () => {
  const { proposal } = await startScene();
  proposal.previews = [];
  await expect(fetchChange(proposal)).rejects.toThrow(/no preview diff/);
  proposal.bazaar = true;
  await expect(fetchChange(proposal)).rejects.toThrow(/Bazaar/);
});

test('needs none of the fields that can be empty', async () => {
  const { launchpad, proposal, review } = await startScene();
  const { self_link, preview_diff_link, source_git_repository_link, target_git_repository_link } = proposal.toJSON();
  const json = { self_link, preview_diff_link, source_git_repository_link, target_git_repository_link };
  launchpad.fail(/^GET \S+\+merge\/\d+$/, { times: 9, json });
  expect(await review([MEAN])).toMatchObject({ outcome: 'reviewed', warnings: [] });
  expect(proposal.shown()).toHaveLength(1);
});
