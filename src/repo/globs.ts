import picomatch from 'picomatch';
import { clip } from '../safety/text.ts';
import { withDeadline } from './deadline.ts';

/**
 * The paths that match, much as in .gitignore: a glob with no slash matches at any depth, a folder stands for all that
 * is in it, the last match decides, and `!` excludes. Throws a `UsageError` for globs that are too costly.
 */
export function selectPaths(globs: string[], paths: string[]): string[] {
  if (globs.length === 0) return [];
  const tooSlow = `The glob ${clip(globs.join(', '), 200)} is too complex. Use a simpler one.`;
  return withDeadline(() => {
    const rules = globs.map(compile);
    return paths.filter((path) => rules.findLast(({ test }) => test(path))?.wanted);
  }, tooSlow);
}

/** Globs that start by leaving something out mean everything else. */
export const withImplicitInclude = (globs: string[]): string[] =>
  globs[0]?.startsWith('!') ? ['**', ...globs] : globs;

function compile(glob: string) {
  // A backslash before a letter or `**` escapes nothing: it separates folders, as on Windows.
  const path = glob.replace(/\\(?=\w|\*\*|\*\.|$)/g, '/');
  // Frameworks put parentheses in folder names, and picomatch would take them for a group.
  const pattern = path.replace(/^!|\/$/g, '').replace(/(?<![@?!+*\\])\(([^()|]*)\)/g, '[(]$1[)]');
  const rooted = pattern.includes('/') ? pattern.replace(/^\.?\//, '') : `**/${pattern}`;
  return { wanted: !glob.startsWith('!'), test: picomatch([rooted || '**', `${rooted}/**`], { dot: true }) };
}
