import { unprocessable } from './http.ts';

// The fake reads diffs by itself, so that a fault in the product's parser cannot hide behind the same fault here.

/** Refuses the whole review for one comment that is not on the diff, without saying which. */
export function checkPlaces({ repository, baseSha }, commit, comments) {
  if (comments.length === 0) return;
  const base = repository.mergeBase(baseSha, commit);
  const listing = repository.git('diff', '--name-status', '-z', '--find-renames', base, commit);
  const files = [...listing.matchAll(/(?:R\d+\0([^\0]+)|[A-Z])\0([^\0]+)\0/gy)];
  const oldPaths = new Map(files.map(([, old, path]) => [path, old ?? path]));

  for (const { path, line, side = 'RIGHT', start_line, start_side } of comments) {
    if (!oldPaths.has(path)) throw unprocessable('Path could not be resolved');
    const all = hunks(repository.git('diff', '--find-renames', base, commit, '--', path, oldPaths.get(path)));
    const hunkAt = (number, on) => all.find((hunk) => number >= hunk[on]?.start && number < hunk[on].end);
    if (!hunkAt(line, side)) throw unprocessable('Line could not be resolved');
    if (start_line === undefined) continue;
    if (start_line >= line) throw unprocessable('Pull request review thread start line must precede the end line.');
    if (hunkAt(start_line, start_side) !== hunkAt(line, side)) {
      throw unprocessable('Pull request review thread start line must be part of the same hunk as the line.');
    }
  }
}

/** As on GitHub, the hunk that a comment is in, up to the comment's last line. */
export function diffHunk({ repository, baseSha }, { path, side, original_line: line, original_commit_id: commit }) {
  const patch = repository.patch(repository.mergeBase(baseSha, commit), commit, path);
  const hunk = patch.split(/^(?=@@ )/m).find((text) => {
    const range = hunks(text)[0]?.[side];
    return range && line >= range.start && line < range.end;
  });
  if (!hunk) return '';
  const [header, ...lines] = hunk.split('\n');
  let left = line - hunks(header)[0][side].start + 1;
  const last = lines.findIndex((text) => !text.startsWith(side === 'RIGHT' ? '-' : '+') && --left === 0);
  return [header, ...lines.slice(0, last + 1)].join('\n');
}

/** Moves a comment along with its code. Once that code is edited, the comment is outdated and has no line. */
export function followLine({ repository, headSha }, comment) {
  const { path, side, original_commit_id: commit, original_line: last, original_start_line: first } = comment;
  const moved = side === 'RIGHT' && commit !== headSha;
  const edits = moved ? hunks(repository.git('diff', '--unified=0', commit, headSha, '--', path)) : [];
  const outdated = edits.some(({ LEFT }) => LEFT.start <= last && LEFT.end > (first ?? last));
  const above = edits.findLast(({ LEFT }) => LEFT.end <= last);
  const follow = (line) => (outdated || !line ? null : line + (above ? above.RIGHT.end - above.LEFT.end : 0));
  return Object.assign(comment, {
    line: follow(last),
    start_line: follow(first),
    commit_id: outdated ? commit : headSha,
  });
}

function hunks(patch) {
  const range = (from, count = '1') => {
    const start = Number(from) + (count === '0' ? 1 : 0);
    return { start, end: start + Number(count) };
  };
  const headers = patch.matchAll(/^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/gm);
  return [...headers].map(([, a, b, c, d]) => ({ LEFT: range(a, b), RIGHT: range(c, d) }));
}
