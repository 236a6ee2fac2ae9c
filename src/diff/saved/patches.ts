import type { FileDiff } from '../../core/diff.ts';
import { UsageError } from '../../core/errors.ts';
import { HUNK_HEADER, parseHunk } from '../parse.ts';
import { unquotePath } from '../paths.ts';
import { type FindPath, nameOnSide, pathInGitHeader, pathOfSides } from './names.ts';

/** What one commit does to one file. */
export interface Patch extends FileDiff {
  /** The abbreviated blob ids, where git gave them. */
  ids?: { from: string; to: string };
}

const GIT_FIELD =
  /^(old mode|new mode|new file mode|deleted file mode|(?:rename|copy) (?:from|to)|index|(?:dis)?similarity index) (.+)/;
const BINARY = /^(?:Binary files (.+) and (.+) differ|GIT binary patch)$/;
const SPECIAL_MODES: Record<string, FileDiff['content']> = { 120000: 'symlink', 160000: 'submodule' };

/** Every file's patch, in order. Whatever stands between them, such as mail headers or prose, is passed over. */
export function readPatches(lines: string[], find: FindPath): Patch[] {
  const patches: Patch[] = [];
  for (let at = 0; at < lines.length; ) {
    const header = gitHeader(lines, at, find) ?? plainHeader(lines, at, find);
    if (header) patches.push(header.patch);
    else assertIsProse(lines[at] ?? '', at);
    at = header ? readHunks(lines, header.end, header.patch) : at + 1;
  }
  return patches;
}

function readHunks(lines: string[], start: number, { hunks, content }: Patch): number {
  for (let at = start; ; ) {
    let next = at;
    while (/^(?:\\ |\s*$)/.test(lines[next] ?? 'end')) next++;
    const parsed = parseHunk(lines, next);
    if (!parsed) return at;
    if (content === 'text') hunks.push(parsed.hunk);
    at = parsed.end;
  }
}

function gitHeader(lines: string[], start: number, find: FindPath) {
  const lineAt = (index: number) => lines[index]?.trimEnd() ?? '';
  if (!lineAt(start).startsWith('diff --git ')) return undefined;
  const fields = new Map<string, string>();
  let end = start + 1;
  for (let field = GIT_FIELD.exec(lineAt(end)); field; field = GIT_FIELD.exec(lineAt(++end))) {
    fields.set(field[1] ?? '', unquotePath(field[2] ?? ''));
  }
  const [binary, sides] = [BINARY.test(lineAt(end)), hasSides(lines, end)];
  if (fields.size === 0 && !binary && !sides) return undefined;

  const absent = (side: number) => sides && nameOnSide(lineAt(end + side)) === undefined;
  const [created, deleted] = [fields.has('new file mode') || absent(0), fields.has('deleted file mode') || absent(1)];
  const named = fields.get('rename to') ?? fields.get('copy to') ?? pathInGitHeader(lineAt(start).slice(11));
  const given = named || pathOfSides(nameOnSide(lineAt(end)), nameOnSide(lineAt(end + 1)), find);
  const path = (!created && find(given)) || given;
  const [from = '', to = '', keptMode] = fields.get('index')?.split(/\.\.| /) ?? [];
  const [oldMode, newMode] = [fields.get('old mode'), fields.get('new mode')];
  const mode = newMode ?? fields.get('new file mode') ?? fields.get('deleted file mode') ?? keptMode;
  const patch: Patch = {
    path,
    oldPath: fields.get('rename from') ?? path,
    status: fields.has('rename from') ? 'renamed' : statusOf(created, deleted),
    content: SPECIAL_MODES[mode ?? ''] ?? (binary ? 'binary' : 'text'),
    mode: oldMode && newMode ? { from: oldMode, to: newMode } : undefined,
    ids: from ? { from, to } : undefined,
    hunks: [],
  };
  return { patch, end: end + (sides ? 2 : Number(binary)) };
}

function plainHeader(lines: string[], start: number, find: FindPath) {
  const binary = BINARY.exec(lines[start]?.trimEnd() ?? '')?.slice(1);
  const sides = hasSides(lines, start) && HUNK_HEADER.test(lines[start + 2] ?? '');
  if (!sides && !binary?.[0]) return undefined;
  const [old, current] = binary ?? lines.slice(start, start + 2).map((line) => nameOnSide(line.trimEnd()));
  // With -N, diff names a file that does not exist and gives it the time of the epoch.
  const named = (side: number) => nameOnSide(lines[start + side]?.replace(/\t.*/s, '') ?? '');
  const path = binary ? pathOfSides(old, current, find) : pathOfSides(named(0), named(1), find);
  const status = statusOf(!old, !current);
  const patch: Patch = { path, oldPath: path, status, content: binary ? 'binary' : 'text', hunks: [] };
  return { patch, end: start + (binary ? 1 : 2) };
}

/** Edits that belong to no file that we can read must not be passed over as prose. */
function assertIsProse(line: string, index: number): void {
  if (/^diff --(?:cc|combined) /.test(line)) {
    throw new UsageError('This is the combined diff of a merge. Save it against one parent: git diff COMMIT^ COMMIT.');
  }
  if (HUNK_HEADER.test(line)) {
    throw new UsageError(`The hunk at line ${index + 1} of the diff belongs to no file. Save the diff again, whole.`);
  }
}

const hasSides = (lines: string[], at: number): boolean =>
  !!lines[at]?.startsWith('--- ') && !!lines[at + 1]?.startsWith('+++ ');

function statusOf(created: boolean, deleted: boolean): FileDiff['status'] {
  if (created) return 'added';
  return deleted ? 'deleted' : 'modified';
}
