import { isUtf8 } from 'node:buffer';
import { UsageError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import type { SearchQuery, SearchResult } from '../core/snapshot.ts';
import { decodeText } from '../util/decode.ts';
import { memoized } from '../util/lazy.ts';
import type { Blobs } from './blobs.ts';
import { errorLine, type Git, type GitResult } from './git.ts';

/** Every file counts as text, because attributes could otherwise hide one by calling it binary. */
const GREP = 'grep --text -n -z --full-name --no-color --no-column --no-textconv --no-recurse-submodules'.split(' ');
const MATCH_FLAGS = { text: ['-F'], word: ['-F', '-w'], regex: ['-P'] };
const OUTPUT = { maxBytes: 8 * 1024 * 1024, maxLineBytes: 2 * LIMITS.lineLength };
/** More paths than this would not fit on a command line. */
const MOST_PATHSPECS = 200;

const MATCH = /^\w+:([^\0]+)\0(\d+)\0([^\n]*)\n/gm;
/** A control character that text does not have. */
const BINARY = /[^\t-\r -\xff]/;

/** `files` maps the tree's paths to their blobs. Only those paths can match. */
export async function searchTree(
  git: Git,
  blobs: Blobs,
  tree: string,
  files: ReadonlyMap<string, string>,
  query: SearchQuery,
): Promise<SearchResult> {
  const paths = [...files.keys()].filter((path) => query.include?.(path) ?? true);
  if (paths.length === 0 || query.patterns.length === 0) return { matches: [], truncated: false };
  if (query.patterns.some((pattern) => /[\0\n]/.test(pattern))) throw new UsageError('Search for one line at a time.');

  const encodingOf = memoized((path: string) => blobs.guessedEncoding(files.get(path) ?? ''));
  const grep = createGrep(git, tree, withWordsJoined(query));
  const result = await grep(paths);
  if (!result.stderr.includes('promisor remote')) return collect([result], new Set(paths), query.limit, encodingOf);

  // In a partial clone git stops at the first blob that it lacks, so only the others are searched.
  const absent = await absentBlobs(git, tree);
  const present = paths.filter((path) => !absent.has(files.get(path) ?? ''));
  const results: GitResult[] = [];
  for (let at = 0; at < present.length && !results.at(-1)?.stopped; at += MOST_PATHSPECS) {
    results.push(await grep(present.slice(at, at + MOST_PATHSPECS)));
  }
  return collect(results, new Set(present), query.limit, encodingOf);
}

/** Git scans each file once for each pattern, so one alternation is many times faster than a list of words. */
function withWordsJoined(query: SearchQuery): SearchQuery {
  const arePlainWords = query.match === 'word' && query.patterns.every((each) => /^\w+$/.test(each));
  return arePlainWords ? { ...query, match: 'regex', patterns: [`\\b(${query.patterns.join('|')})\\b`] } : query;
}

/** All of its runs share one time limit, and none fetches anything. */
function createGrep(git: Git, tree: string, { patterns, match }: SearchQuery) {
  const deadline = Date.now() + LIMITS.searchSeconds * 1000;
  const run = (flags: string[], paths: string[]) =>
    git.run([...GREP, ...flags, ...patterns.flatMap((pattern) => ['-e', pattern]), tree, '--', ...pathspecs(paths)], {
      ...OUTPUT,
      seconds: Math.max(0, deadline - Date.now()) / 1000,
      env: { GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: '' },
    });
  return async (paths: string[]) => {
    const result = await run(MATCH_FLAGS[match], paths);
    return result.stderr.includes('USE_LIBPCRE') ? run(['-E'], paths) : result;
  };
}

/** The paths themselves if they are few, else their extensions if those are few, else everything. */
function pathspecs(paths: string[]): string[] {
  if (paths.length <= MOST_PATHSPECS) return paths.map((path) => `:(top,literal)${path}`);
  const endings = new Set(paths.map((path) => /\.\w+$/.exec(path)?.[0] ?? ''));
  return endings.has('') || endings.size > MOST_PATHSPECS ? [':/'] : [...endings].map((ending) => `:/*${ending}`);
}

async function absentBlobs(git: Git, tree: string): Promise<Set<string>> {
  const listing = await git.text(['rev-list', '--objects', '--quiet', '--missing=print', `${tree}^{tree}`]);
  return new Set(listing.match(/(?<=^\?)\w+/gm));
}

async function collect(
  results: GitResult[],
  wanted: ReadonlySet<string>,
  limit: number,
  encodingOf: (path: string) => Promise<string | undefined>,
): Promise<SearchResult> {
  const refused = results.find(({ code }) => code === 128);
  if (refused) throw new UsageError(`The pattern cannot be used: ${errorLine(refused)}`);
  const output = results.map(({ stdout }) => stdout.toString('latin1')).join('');
  const stopped = results.find((result) => result.stopped)?.stopped;
  if (stopped === 'time' && !output) {
    throw new UsageError(`The search was stopped after ${LIMITS.searchSeconds} s. Narrow its pattern or its files.`);
  }

  const matches: SearchResult['matches'] = [];
  for (const [, name = '', line, text = ''] of output.matchAll(MATCH)) {
    const path = Buffer.from(name, 'latin1').toString();
    if (!wanted.has(path) || BINARY.test(text)) continue;
    if (matches.length === limit) return { matches, truncated: true };
    const bytes = Buffer.from(text, 'latin1');
    const encoding = isUtf8(bytes) ? undefined : await encodingOf(path);
    matches.push({ path, line: Number(line), text: decodeText(bytes, encoding).replace(/\r$/, '') });
  }
  return { matches, truncated: stopped !== undefined };
}
