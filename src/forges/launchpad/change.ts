import type { Change } from '../../core/change.ts';
import { messageOf } from '../../core/errors.ts';
import type { Repository } from '../../repo/repository.ts';
import { savedChange } from '../local/saved.ts';
import type { Launchpad } from './client.ts';
import { type Branch, fetchBranch, findBase, locateBranch } from './commits.ts';
import { downloadDiff, type Preview } from './preview.ts';
import { authorOf, isDraft, type Proposal, titleOf } from './proposal.ts';

type FetchedCode = Pick<Change, 'files' | 'head' | 'base' | 'policy' | 'warnings'>;

/** The commits are those of the preview diff, even a stale one: inline comments can go on no others. */
export async function fetchChange(
  launchpad: Launchpad,
  proposal: Proposal,
  preview: Preview,
  repository: Repository,
): Promise<Change> {
  const locate = (role: Parameters<typeof locateBranch>[3]) => locateBranch(launchpad, proposal, preview, role);
  const upstream = preview.prerequisite_revision_id ? [locate('prerequisite')] : [];
  const target = locate('target');
  const code = await Promise.all([locate('source'), target, ...upstream])
    .then((branches) => fromGit(repository, branches))
    .catch(async (error) => fromDiff(await downloadDiff(launchpad, preview), repository, target, messageOf(error)));

  const { commit_message, description } = proposal;
  return {
    ...code,
    title: titleOf(proposal),
    description: [...new Set([commit_message, description])].filter(Boolean).join('\n\n'),
    revision: preview.source_revision_id,
    proposal: { author: authorOf(proposal), draft: isDraft(proposal), labels: [] },
    warnings: [...(code.warnings ?? []), ...previewWarnings(preview)],
  };
}

/** The branch against its merge base, so that line numbers are those that its author sees. */
async function fromGit(repository: Repository, branches: [Branch, Branch, ...Branch[]]): Promise<FetchedCode> {
  const [source, ...upstream] = branches;
  const base = await findBase(repository, source, upstream);
  return {
    files: await repository.compare(base, source.commit),
    head: repository.snapshot(source.commit),
    base: repository.snapshot(base),
    policy: repository.snapshot(upstream[0].commit),
  };
}

/** The target can be public when the source is not, and then its settings still apply. */
async function fromDiff(
  diff: Buffer,
  repository: Repository,
  target: Promise<Branch>,
  why: string,
): Promise<FetchedCode> {
  const policy = await target
    .then(async (branch) => {
      await fetchBranch(repository, branch, 1);
      return repository.snapshot(branch.commit);
    })
    .catch(() => undefined);
  const without = `the code around it${policy ? '' : " or the repository's settings"}`;
  const warnings = [`This is a review of the preview diff alone, without ${without}. ${why}`];
  return { ...(await savedChange(diff)), ...(policy && { policy }), warnings };
}

function previewWarnings({ stale, conflicts, source_revision_id }: Preview): string[] {
  return [
    stale &&
      `Launchpad's preview diff is stale: a branch has moved since it was made. This review is of the commit that it shows, ${source_revision_id.slice(0, 7)}.`,
    conflicts?.trim() && 'The branch has conflicts with its target.',
  ].flatMap((text) => text || []);
}
