import type { FileDiff } from './diff.ts';
import type { Snapshot } from './snapshot.ts';

export interface Change {
  title: string;
  description: string;
  /** The messages of the change's commits, oldest first, where there are several or they add to the title. */
  commitMessages?: string[];
  /** Against the merge base. */
  files: FileDiff[];
  head: Snapshot;
  /** The merge base. */
  base: Snapshot;
  /** Where settings and guidance come from: the base branch, or for local work the work itself. */
  policy: Snapshot;
  revision?: string;
  /** What the skip settings look at. */
  proposal?: { author: string; draft: boolean; labels: string[] };
  /** What a reader should know about how the change was fetched. */
  warnings?: string[];
}
