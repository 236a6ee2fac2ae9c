import { sourceOf } from '../agent/workspace.ts';
import type { Change } from '../core/change.ts';
import type { Finding } from '../core/finding.ts';
import { passageOf } from '../diff/lines.ts';
import { relocate } from '../findings/fingerprint.ts';
import { passagesOf } from '../findings/place.ts';
import type { Earlier } from '../findings/repeats.ts';

/** Finds each earlier finding in the change as it is now. One whose file has left the change is fixed by that alone. */
export function followFindings(findings: Finding[], change: Change): Promise<Earlier[]> {
  return Promise.all(findings.map((finding) => (finding.status === 'fixed' ? finding : follow(finding, change))));
}

async function follow(finding: Finding, change: Change): Promise<Earlier> {
  const source = await sourceOf(change, finding.path);
  const gone = finding.side === 'RIGHT' && !source.head && (!source.diff || source.diff.status === 'deleted');
  // The file may have been renamed since.
  const newFiles = gone || finding.side === 'LEFT' ? change.files.filter((file) => mayHaveMovedTo(file, finding)) : [];

  for (const path of [finding.path, ...newFiles.map((file) => file.path)]) {
    const candidate = await sourceOf(change, path);
    // The checks made in code read a notebook as JSON, and so did the first release.
    const json = candidate.diff?.notebook?.jsonHunks.map((hunk) => passageOf(hunk, 'new')) ?? [];
    const lines = relocate(finding, [
      ...passagesOf(candidate, finding.side),
      ...(finding.side === 'RIGHT' ? json : []),
    ]);
    // An inline finding was about an edit, and a file with no diff has none.
    if (lines && (candidate.diff || finding.placement === 'summary')) return { ...finding, ...lines, path };
  }
  const renamed = newFiles.find(({ oldPath }) => oldPath === finding.path);
  if (renamed) return { ...finding, path: renamed.path, stale: true };
  return finding.status === 'open' && (gone || !source.diff)
    ? { ...finding, status: 'fixed' }
    : { ...finding, stale: true };
}

const mayHaveMovedTo = ({ status, oldPath }: Change['files'][number], { path, side }: Finding): boolean =>
  status === 'renamed' ? side === 'RIGHT' || oldPath === path : status === 'added' && side === 'RIGHT';
