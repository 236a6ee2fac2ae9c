import { createHash } from 'node:crypto';

/**
 * The lines of one file's diff, numbered as GitLab numbers them: both counters start from the hunk's header, and a line
 * code holds both even for a line that one version lacks. Gives nothing unless the diff has a file with both paths.
 */
export function diffLines(repo, { base_sha, head_sha, old_path, new_path }) {
  const diff = (...args) => repo.git('--literal-pathspecs', 'diff', '-M', base_sha, head_sha, ...args);
  const files = [...diff('--name-status', '-z').matchAll(/R\d+\0([^\0]+)\0([^\0]+)\0|[AMDT]\0([^\0]+)\0/g)];
  if (!files.some(([, from, to, path]) => (from ?? path) === old_path && (to ?? path) === new_path)) return [];

  const hash = createHash('sha1').update(new_path).digest('hex');
  const lines = [];
  let counters = null;
  for (const text of diff('--', old_path, new_path).split('\n')) {
    const header = /^@@ -(\d+)\S* \+(\d+)/.exec(text);
    if (header) counters = [Number(header[1]), Number(header[2])];
    if (header || !counters || !/^[ +-]/.test(text)) continue;
    const code = `${hash}_${counters.join('_')}`;
    lines.push({
      code,
      old_line: text[0] === '+' ? null : counters[0]++,
      new_line: text[0] === '-' ? null : counters[1]++,
    });
  }
  return lines;
}

/** Where a line of the commit `from` is in the commit `to`, unless it has changed. */
export function followLine(repo, path, line, from, to) {
  const diff = repo.git('--literal-pathspecs', 'diff', '-U0', from, to, '--', path);
  let moved = line;
  for (const [, start, removed = 1, added = 1] of diff.matchAll(/^@@ -(\d+)(?:,(\d+))? \+\d+(?:,(\d+))? @@/gm)) {
    if (line >= Number(start) && line < Number(start) + Number(removed)) return undefined;
    if (line > Number(start)) moved += added - removed;
  }
  return moved;
}
