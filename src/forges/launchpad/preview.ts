import * as z from 'zod/mini';
import { ServiceError, UsageError } from '../../core/errors.ts';
import type { Launchpad } from './client.ts';
import { type Proposal, reasonNotToReview } from './proposal.ts';

const previewSchema = z.object({
  id: z.coerce.number(),
  source_revision_id: z.string(),
  target_revision_id: z.nullish(z.string()),
  prerequisite_revision_id: z.nullish(z.string()),
  stale: z.nullish(z.boolean()),
  conflicts: z.nullish(z.string()),
  diff_lines_count: z.nullish(z.number()),
  diff_text_link: z.nullish(z.string()),
});

/** What merging the proposal would do to its target, as Launchpad last worked it out. */
export type Preview = z.output<typeof previewSchema>;

export async function readPreview(launchpad: Launchpad, proposal: Proposal): Promise<Preview> {
  const obstacle = reasonNotToReview(proposal);
  if (obstacle) throw new UsageError(obstacle);
  return launchpad.get(previewSchema, proposal.preview_diff_link as string);
}

/** An empty diff has no file behind its link. */
export async function downloadDiff(launchpad: Launchpad, preview: Preview): Promise<Buffer> {
  if (preview.diff_lines_count === 0) return Buffer.alloc(0);
  if (!preview.diff_text_link) throw new ServiceError('Launchpad does not give the text of its preview diff.');
  return launchpad.download(preview.diff_text_link);
}
