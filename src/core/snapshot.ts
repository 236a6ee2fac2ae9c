/** A read-only view of one tree. Only regular files exist in it: no symlink, submodule or path outside it. */
export interface Snapshot {
  /** Every path, in git's order. */
  paths(): Promise<ReadonlySet<string>>;
  read(path: string): Promise<FileContent>;
  /** Throws a `UsageError` for a pattern that is invalid or too costly. */
  search(query: SearchQuery): Promise<SearchResult>;
}

/** `guessedEncoding` is present where the file is not Unicode, so that its text may be wrong. */
export type FileContent =
  | { text: string; utf16?: boolean; guessedEncoding?: string }
  | { text?: undefined; problem: 'missing' | 'binary' | 'oversized' | 'withheld' };

export interface SearchQuery {
  /** A line matches if any one of these does. */
  patterns: string[];
  match: 'text' | 'word' | 'regex';
  /** Which paths to look in; all by default. */
  include?: (path: string) => boolean;
  limit: number;
}

export interface SearchResult {
  matches: { path: string; line: number; text: string }[];
  truncated: boolean;
}
