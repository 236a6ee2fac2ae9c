import { LIMITS } from '../core/limits.ts';
import type { FileContent, SearchResult, Snapshot } from '../core/snapshot.ts';
import { MASK, type Secrets } from '../safety/secrets.ts';
import { splitLines } from '../util/decode.ts';
import { memoized } from '../util/lazy.ts';

/** Such a line may be part of a private key. Only the whole file shows whether it is. */
const MAYBE_KEY = /[A-Za-z0-9+/]{40}|^[\s"'#*]{0,80}[A-Za-z0-9+/=]{4,40}[\\n"',+ ]{0,12}$/;

/** The tree as a model may see it: credential files withheld, secrets masked. */
export function guarded(snapshot: Snapshot, { mask }: Secrets, isWithheld: (path: string) => boolean): Snapshot {
  const read = memoized(async (path: string): Promise<FileContent> => {
    const content = await snapshot.read(path);
    if (content.text === undefined) return content;
    return isWithheld(path) ? { problem: 'withheld' } : { ...content, text: mask(content.text) };
  });
  const linesOf = memoized(async (path: string) => splitLines((await read(path)).text ?? ''));

  /** A search may also have cut a long line, in the middle of a secret. */
  async function maskLine({ path, line, text }: SearchResult['matches'][number]): Promise<string | undefined> {
    const standsAlone = Buffer.byteLength(text) < LIMITS.lineLength && !MAYBE_KEY.test(text);
    return standsAlone ? mask(text) : (await linesOf(path))[line - 1];
  }

  return {
    paths: snapshot.paths,
    read,
    async search({ include = () => true, ...query }) {
      const found = await snapshot.search({ ...query, include: (path) => !isWithheld(path) && include(path) });
      const matches = [];
      for (const match of found.matches) {
        const text = await maskLine(match);
        if (text === undefined) continue;
        // A match inside a secret would let repeated searches find it, one character at a time.
        if (!text.includes(MASK) || query.patterns.some((each) => text.includes(each)))
          matches.push({ ...match, text });
      }
      return { matches, truncated: found.truncated };
    },
  };
}
