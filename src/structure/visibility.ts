import { posix } from 'node:path';
import type { ChangedDefinition } from './changes.ts';
import { type Family, languageOf } from './languages.ts';

type Located = Pick<ChangedDefinition, 'name' | 'owner' | 'was' | 'path'>;
type Scope = 'file' | 'folder' | 'subtree' | 'anywhere';

const isPrivate = ({ was }: Located) => /^[^(={]*\bprivate\b(?!\()/m.test(was.signature) || was.name.startsWith('#');
const unlessPrivate = (change: Located): Scope => (isPrivate(change) ? 'file' : 'anywhere');

/** Where a language does not say for certain, the wider answer. */
const SCOPES: Partial<Record<Family, (change: Located) => Scope>> = {
  script: unlessPrivate,
  jvm: unlessPrivate,
  php: unlessPrivate,
  // The other parts of a partial class are usually beside it.
  dotnet: (change) => (isPrivate(change) ? 'folder' : 'anywhere'),
  go: ({ name }) => (/^\p{Lu}/u.test(name) ? 'anywhere' : 'folder'),
  // A member may belong to a trait or an enum, and be public without saying so.
  rust: ({ was }) => (was.owner || /\bpub\b|macro_rules/.test(was.signature) ? 'anywhere' : 'subtree'),
  c: ({ was, path }) => {
    const internal = !was.owner && /^(?:static|#|typedef|struct|enum|union)/.test(was.signature);
    return internal && /\.(?:c|cc|cpp|cxx|mm?)$/.test(path) ? 'file' : 'anywhere';
  },
};

/** A test of whether the code at a path could refer to the definition. */
export function visibility(change: Located): (path: string) => boolean {
  const family = languageOf(change.path)?.family;
  const scope = family ? (SCOPES[family]?.(change) ?? 'anywhere') : 'file';
  const folder = posix.dirname(change.path);
  const inScope = {
    file: (path: string) => path === change.path,
    folder: (path: string) => posix.dirname(path) === folder,
    subtree: (path: string) => folder === '.' || path.startsWith(`${folder}/`),
    anywhere: () => true,
  }[scope];
  const sameLanguage = (path: string) =>
    family === 'other' ? posix.extname(path) === posix.extname(change.path) : languageOf(path)?.family === family;
  return (path) => inScope(path) && sameLanguage(path);
}
