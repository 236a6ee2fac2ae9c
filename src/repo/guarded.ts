import { splitLines } from '../decode.ts';
import { isCredentialFile } from '../safety/credential-files.ts';
import type { Secrets } from '../safety/secrets.ts';
import type { FileContent, Snapshot } from './snapshot.ts';

/** Alone, such a line says nothing; only its file shows whether it is part of a key. */
const BARE_BASE64 = /^[\s"']*[A-Za-z0-9+/=]{4,}[\\n"',+ ]{0,12}$/;

/** The tree as a model may see it: credential files withheld, secrets masked. */
export function guarded(snapshot: Snapshot, { mask }: Secrets): Snapshot {
  const files = new Map<string, Promise<FileContent>>();

  async function load(path: string): Promise<FileContent> {
    const content = await snapshot.read(path);
    if (content.text === undefined) return content;
    return isCredentialFile(path) ? { problem: 'withheld' } : { text: mask(content.text) };
  }

  function read(path: string): Promise<FileContent> {
    const content = files.get(path) ?? load(path);
    files.set(path, content);
    return content;
  }

  return {
    paths: snapshot.paths,
    read,
    async search({ include = () => true, ...query }) {
      const found = await snapshot.search({ ...query, include: (path) => !isCredentialFile(path) && include(path) });
      const matches = [];
      for (const match of found.matches) {
        const inFile = BARE_BASE64.test(match.text) && splitLines((await read(match.path)).text ?? '')[match.line - 1];
        const text = inFile || mask(match.text);
        // A hit inside a secret would let a search spell it out, one guess at a time.
        if (text === match.text || query.patterns.some((each) => text.includes(each))) matches.push({ ...match, text });
      }
      return { matches, truncated: found.truncated };
    },
  };
}
