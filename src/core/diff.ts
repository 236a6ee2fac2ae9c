export interface DiffLine {
  kind: 'context' | 'added' | 'deleted';
  /** Without the marker and the line ending (CRLF too). */
  text: string;
  /** The line's number in each version. For the version that lacks it, the number of the line that comes next. */
  old: number;
  new: number;
}

export interface Hunk {
  /** What git prints after the second `@@`: usually the enclosing definition. */
  heading: string;
  lines: DiffLine[];
}

export interface FileDiff {
  /** The path after the change; for a deleted file, the path before it. */
  path: string;
  oldPath: string;
  status: 'added' | 'deleted' | 'modified' | 'renamed';
  /** Only `text` has hunks. `oversized` is past `LIMITS.fileBytes`; `unreadable` is an object that git lacks. */
  content: 'text' | 'binary' | 'symlink' | 'submodule' | 'oversized' | 'unreadable';
  mode?: { from: string; to: string };
  /** Text that git takes for binary (UTF-16, say), so that a forge shows no line to comment on. */
  opaque?: boolean;
  /** Set when the text is not UTF-8, so that this encoding is a guess. */
  encoding?: string;
  /** Present where `hunks` show a notebook's cells. It keeps git's own hunks. */
  notebook?: { jsonHunks: Hunk[] };
  hunks: Hunk[];
}
