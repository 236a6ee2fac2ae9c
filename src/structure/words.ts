/** Matches `text` where it is not part of a longer name. Packages swap `-` and `_`, so either stands for both. */
export const word = (text: string, flags = ''): RegExp =>
  new RegExp(`(?<!\\w)${text.replace(/[^\w\s-]/g, '\\$&').replace(/-/g, '[-_]')}(?!\\w)`, flags);

/** How often `name` stands in the text as a whole word. */
export function countWord(text: string, name: string): number {
  let count = 0;
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + name.length)) {
    if (!/\w/.test(text.charAt(at - 1) + text.charAt(at + name.length))) count++;
  }
  return count;
}

/** Whether a name has several words. Such a name is seldom chosen twice by chance. */
export const isCompound = (name: string): boolean => /[a-z\d][A-Z]|[A-Za-z\d]_[A-Za-z\d]/.test(name);

/** Whether a variable seems named for a type or a module, as `store` and `userStore` are for `UserStore`. */
export function endsWithName(name: string | undefined, qualifier: string): boolean {
  const [whole = '', part = ''] = [name, qualifier].map((each) => each?.replace(/[_-]/g, '').toLowerCase());
  return part.length > 2 && whole.endsWith(part);
}
