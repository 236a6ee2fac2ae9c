import picomatch from 'picomatch';

/**
 * Matches paths much as .gitignore does: a glob with no slash matches at any depth, a folder stands for all that is in
 * it, the last match decides, and `!` takes a match back.
 */
export function matcher(globs: string[]): (path: string) => boolean {
  const rules = globs.map((glob) => {
    const pattern = glob.replace(/^!|\/+$/g, '');
    const rooted = pattern.includes('/') ? pattern.replace(/^\.?\//, '') : `**/${pattern}`;
    return { wanted: !glob.startsWith('!'), test: picomatch([rooted || '**', `${rooted}/**`], { dot: true }) };
  });
  return (path) => rules.findLast(({ test }) => test(path))?.wanted ?? !(rules[0]?.wanted ?? true);
}
