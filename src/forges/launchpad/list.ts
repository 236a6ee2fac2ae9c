import type { Inspection, OpenChange } from '../../core/open-change.ts';
import type { Launchpad } from './client.ts';
import { proposalForge } from './forge.ts';
import { readPosts } from './posts.ts';
import { readPreview } from './preview.ts';
import { authorOf, isDraft, type Proposal, proposalSchema, reasonNotToReview, titleOf, urlOf } from './proposal.ts';
import { endOf } from './url.ts';

/** The proposals that need review, of the project or repository at `path`. */
export async function listProposals(launchpad: Launchpad, path: string): Promise<OpenChange[]> {
  const link = `${path}?ws.op=getMergeProposals&status=${encodeURIComponent('Needs review')}`;
  const [proposals] = await Promise.all([launchpad.all(proposalSchema, link), launchpad.me()]);
  return proposals.map((proposal) => ({
    number: Number(endOf(proposal.self_link)),
    url: urlOf(proposal),
    title: titleOf(proposal),
    author: authorOf(proposal),
    draft: isDraft(proposal),
    inspect: () => inspect(launchpad, proposal),
    open: () => proposalForge(launchpad, proposal.self_link),
  }));
}

async function inspect(launchpad: Launchpad, proposal: Proposal): Promise<Inspection> {
  const obstacle = reasonNotToReview(proposal);
  if (obstacle) return { obstacle };
  const [preview, posts] = await Promise.all([readPreview(launchpad, proposal), readPosts(launchpad, proposal)]);
  return { head: preview.source_revision_id, reviewed: posts.at(-1) };
}
