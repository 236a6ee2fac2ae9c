/** A comma or a semicolon that is not escaped or inside a glob's brackets, or spaces between two globs. */
const SEPARATOR = /(?<!\\)[,;，、](?![^{}]{0,200}\}|[^[\]]{0,50}\])|(?<=[*/]) +| (?=[*!]\S)/;

/** The items of a list that was written as one text: with commas, or one on each line. */
export function splitList(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.replace(/^\s*- |(?:^|\s)#.*/g, ''))
    .flatMap((line) => line.split(SEPARATOR))
    .map((item) => item.trim().replace(/^(["'])(.*)\1$/, '$2'))
    .filter(Boolean);
}
