import { unquotePath } from '../paths.ts';

/** The repository's own path for one that a diff gives, if it has that file. */
export type FindPath = (path: string) => string | undefined;

const QUOTED = /^("(?:[^"\\]|\\.)*") (.+)$|^(.+?) ("(?:[^"\\]|\\.)*")$/;

/** The path in `diff --git OLD NEW`, whatever the prefixes. Names may hold spaces, so each space is tried. */
export function pathInGitHeader(names: string): string {
  const quoted = QUOTED.exec(names)?.slice(1).filter(Boolean).map(unquotePath);
  const cuts = [...names.matchAll(/ /g)].map(({ index }) => [names.slice(0, index), names.slice(index + 1)]);
  const paths = (quoted ? [quoted] : cuts).map(([old = '', current = '']) => sharedPath(old, current) ?? '');
  return paths.reduce((longest, path) => (path.length > longest.length ? path : longest), '');
}

/** The name on a `---` or `+++` line. Nothing for a file that does not exist: /dev/null, or the time of the epoch. */
export function nameOnSide(line: string): string | undefined {
  const [, name = '', time = ''] = /^.{4}(.*?)(?:(?:\t| +(?=\d{4}-\d\d-\d\d \d\d:))(.*))?$/.exec(line) ?? [];
  return name === '/dev/null' || Date.parse(time) === 0 ? undefined : unquotePath(name).replace(/^\.\//, '');
}

/** `diff -u` names two files wherever they were kept, so the files in the repository show which path is meant. */
export function pathOfSides(old: string | undefined, current: string | undefined, find: FindPath): string {
  const name = current ?? old ?? '';
  const shared = old && current ? sharedPath(old, current) : undefined;
  const endings = [...name.matchAll(/(?<=^|\/)/g)].map(({ index }) => name.slice(index));
  const candidates = endings.filter((ending) => ending.length >= (shared?.length ?? 0));
  const found = old && [...candidates, old].map(find).find(Boolean);
  return found || shared || name.replace(/^[ab]\//, '');
}

/** What is left of two names without their prefixes. */
function sharedPath(old: string, current: string): string | undefined {
  const [shorter, longer] = old.length < current.length ? [old, current] : [current, old];
  if (`/${longer}`.endsWith(`/${shorter}`)) return shorter;
  let length = 0;
  while (length < shorter.length && old.at(-1 - length) === current.at(-1 - length)) length++;
  return /[/:](.+)/s.exec(current.slice(current.length - length))?.[1];
}
