import { decodeText } from '../decode.ts';
import { UsageError } from '../errors.ts';
import { lazy } from '../lazy.ts';
import { LIMITS } from '../limits.ts';
import type { Blobs } from './blobs.ts';
import { complaint, type Git, type GitResult } from './git.ts';
import type { SearchQuery, SearchResult, Snapshot } from './snapshot.ts';

const SEARCH_BYTES = 8 * 1024 * 1024;
/** More paths than this would not fit on a command line. */
const MOST_PATHSPECS = 200;
const MATCH_FLAGS = { text: ['-F'], word: ['-F', '-w'], regex: ['-P'] };

/** A path is only ever a key into the tree's own listing, so no spelling of one leads anywhere else. */
export function treeSnapshot(git: Git, blobs: Blobs, tree: string): Snapshot {
  const blobIds = lazy(() => listFiles(git, tree));
  const paths = lazy(async () => new Set((await blobIds()).keys()));
  return {
    paths,
    async read(path) {
      const id = (await blobIds()).get(path);
      return id ? blobs.read(id) : { problem: 'missing' };
    },
    search: async (query) => grep(git, tree, await paths(), query),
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

async function grep(git: Git, tree: string, paths: ReadonlySet<string>, query: SearchQuery): Promise<SearchResult> {
  const wanted = new Set(query.include ? [...paths].filter(query.include) : paths);
  if (wanted.size === 0 || query.patterns.length === 0) return { matches: [], truncated: false };
  if (query.patterns.some((pattern) => /[\0\n]/.test(pattern))) throw new UsageError('Search for one line at a time.');

  const run = (flags: string[]) =>
    git.run(
      [
        ...[
          'grep',
          '-I',
          '-n',
          '-z',
          '--no-color',
          '--no-column',
          '--no-textconv',
          '--no-recurse-submodules',
          ...flags,
        ],
        ...query.patterns.flatMap((pattern) => ['-e', pattern]),
        ...[tree, '--', ...pathspecs(wanted)],
      ],
      { maxBytes: SEARCH_BYTES, seconds: LIMITS.searchSeconds },
    );
  let result = await run(MATCH_FLAGS[query.match]);
  if (result.stderr.includes('USE_LIBPCRE')) result = await run(['-E']);
  checkSearch(result);

  const matches: SearchResult['matches'] = [];
  for (const [, name = '', line, text = ''] of result.stdout
    .toString('latin1')
    .matchAll(/^\w+:([^\0]+)\0(\d+)\0([^\n]*)\n/gm)) {
    const path = Buffer.from(name, 'latin1').toString();
    if (!wanted.has(path)) continue;
    if (matches.length === query.limit) return { matches, truncated: true };
    matches.push({ path, line: Number(line), text: decodeText(Buffer.from(text, 'latin1')).replace(/\r$/, '') });
  }
  return { matches, truncated: result.stopped !== undefined };
}

/** The paths themselves if they are few, else their extensions if those are few, else everything. */
function pathspecs(paths: ReadonlySet<string>): string[] {
  if (paths.size <= MOST_PATHSPECS) return [...paths].map((path) => `:(literal)${path}`);
  const endings = new Set([...paths].map((path) => /\.\w+$/.exec(path)?.[0] ?? ''));
  return endings.has('') || endings.size > MOST_PATHSPECS ? [] : [...endings].map((ending) => `*${ending}`);
}

function checkSearch(result: GitResult): void {
  if (result.stopped === 'time' && result.stdout.length === 0) {
    throw new UsageError(
      `The search was stopped after ${LIMITS.searchSeconds} s. Use a simpler pattern or fewer files.`,
    );
  }
  if (result.code === 128) throw new UsageError(`The pattern cannot be used: ${complaint(result)}`);
}
