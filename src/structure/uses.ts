import type { FileDiff } from '../diff/types.ts';
import type { Snapshot } from '../repo/snapshot.ts';

export interface Use {
  name: string;
  path: string;
  firstLine: number;
  lines: string[];
}

export async function findUses(
  _files: FileDiff[],
  _trees: { head: Snapshot; base: Snapshot },
  _options: { exclude: (path: string) => boolean; maxChars: number },
): Promise<Use[]> {
  return [];
}
