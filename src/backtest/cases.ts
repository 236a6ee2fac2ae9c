import { UsageError } from '../core/errors.ts';
import type { Git } from '../repo/git.ts';
import { findParent, isAncestor, resolveCommit } from '../repo/history.ts';
import { grouped, plural } from '../util/plural.ts';
import { findBlames } from './blame.ts';
import { type CommitReference, findOwnRequest, subjectOf } from './references.ts';

export interface PastCommit {
  id: string;
  /** When it was committed. */
  date: Date;
  subject: string;
}

/** A commit that caused a fault, and the later commits that say so, oldest first. */
export interface BacktestCase {
  commit: PastCommit;
  /** What the commit is compared with. */
  parent: string;
  fixes: PastCommit[];
}

export interface CaseList {
  /** Newest first. */
  cases: BacktestCase[];
  warnings: string[];
}

type LoggedCommit = PastCommit & { message: string };

const MOST_COMMITS = 100_000;
const SHORTEST_HASH = 7;
/** A longer message is a pasted log or a list of other commits. */
const MESSAGE_LENGTH = 10_000;
const WHAT_COUNTS =
  'A backtest needs messages such as "Fixes: HASH", "regression from HASH" or "introduced in #12", or a revert that gives a reason.';

/** The newest `limit` commits in the history of `HEAD` that a later commit blames. */
export async function findCases(git: Git, limit: number, since?: Date): Promise<CaseList> {
  const history = await readHistory(git);
  const claims = groupFixes(history, await git.text(['remote', '--verbose']));
  const blamed = history.filter((commit) => claims.has(commit) && (!since || commit.date >= since));

  const cases: BacktestCase[] = [];
  let examined = 0;
  for (const commit of blamed) {
    if (cases.length === limit) break;
    examined++;
    const fixes: PastCommit[] = [];
    for (const fix of claims.get(commit) ?? []) if (await isAncestor(git, commit.id, fix.id)) fixes.unshift(fix);
    const parent = await findParent(git, commit.id);
    if (parent && fixes.length > 0) cases.push({ commit, parent, fixes });
  }

  const shallow = (await git.text(['rev-parse', '--is-shallow-repository'])) === 'true';
  const period = since ? ` since ${since.toISOString().slice(0, 10)}` : '';
  const warnings = [
    cases.length === 0 && `No commits${period} are blamed by a later commit. ${WHAT_COUNTS}`,
    shallow && 'This is a shallow clone, so older commits cannot be found. Run git fetch --unshallow.',
    history.length === MOST_COMMITS && `Only the newest ${grouped(MOST_COMMITS)} commits were searched.`,
    examined < blamed.length && `The --limit leaves out up to ${plural(blamed.length - examined, 'older commit')}.`,
  ];
  return { cases, warnings: warnings.filter((warning) => warning !== false) };
}

/** Newest first. */
async function readHistory(git: Git): Promise<LoggedCommit[]> {
  const head = await resolveCommit(git, 'HEAD');
  if (!head) throw new UsageError('This branch has no commits yet. Run this in a clone that has some history.');
  const format = ['--encoding=UTF-8', '--format=%x00%H %ct %B%x00'];
  const log = await git.text(['rev-list', '--date-order', `--max-count=${MOST_COMMITS}`, ...format, head, '--']);
  return [...log.matchAll(/\0(\w+) (\d+) ([^\0]*)\0/g)].map(([, id = '', seconds, body = '']) => {
    const message = body.slice(0, MESSAGE_LENGTH).replaceAll('\r\n', '\n');
    return { id, date: new Date(Number(seconds) * 1000), subject: subjectOf(message), message };
  });
}

/** For each commit that is blamed, the commits that blame it. `remotes` holds the addresses of this project. */
function groupFixes(history: LoggedCommit[], remotes: string): Map<PastCommit, Set<PastCommit>> {
  const byPrefix = indexBy(history, ({ id }) => id.slice(0, SHORTEST_HASH));
  const byRequest = indexBy(history, ({ message }) => findOwnRequest(message));
  const addresses = remotes
    .toLowerCase()
    .replace(/(?:\.git)?\/? \(/g, ' (')
    .replaceAll(':', '/');
  const candidatesFor = (blame: CommitReference) => {
    if ('hash' in blame)
      return byPrefix.get(blame.hash.slice(0, SHORTEST_HASH))?.filter(({ id }) => id.startsWith(blame.hash));
    const isOurs = !blame.project || addresses.includes(`/${blame.project.toLowerCase()} (`);
    return isOurs ? byRequest.get(blame.request) : undefined;
  };

  const fixes = new Map<PastCommit, Set<PastCommit>>();
  for (const fix of history) {
    for (const blame of findBlames(fix.message)) {
      const [commit, another] = candidatesFor(blame) ?? [];
      if (commit && !another && commit !== fix)
        fixes.set(commit, (fixes.get(commit) ?? new Set<PastCommit>()).add(fix));
    }
  }
  return fixes;
}

function indexBy<T>(items: T[], keyOf: (item: T) => string | undefined): Map<string, T[]> {
  const index = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (key) index.set(key, [...(index.get(key) ?? []), item]);
  }
  return index;
}
