import type { Snapshot } from '../core/snapshot.ts';
import { lazy } from '../util/lazy.ts';
import type { Blobs } from './blobs.ts';
import type { Git } from './git.ts';
import { searchTree } from './search.ts';

/** A path is only looked up in the tree's own listing, so it cannot reach a file outside the tree. */
export function treeSnapshot(git: Git, blobs: Blobs, tree: string): Snapshot {
  const blobIds = lazy(() => listFiles(git, tree));
  const paths = lazy(async () => new Set((await blobIds()).keys()));
  return {
    paths,
    async read(path) {
      const id = (await blobIds()).get(path);
      return id ? blobs.read(id) : { problem: 'missing' };
    },
    search: async (query) => searchTree(git, blobs, tree, await blobIds(), query),
  };
}

async function listFiles(git: Git, tree: string): Promise<Map<string, string>> {
  const listing = await git.text(['ls-tree', '-r', '-z', '--full-tree', tree]);
  const files = new Map<string, string>();
  for (const [, id = '', path = ''] of listing.matchAll(/(?:^|\0)100\d{3} blob (\w+)\t([^\0]+)/g)) {
    if (!/(?:^|\/)\.(?:\.|git)?(?:\/|$)/i.test(path)) files.set(path, id);
  }
  return files;
}
