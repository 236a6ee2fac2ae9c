/** One that is not escaped, and not inside a glob's brackets. */
const COMMA = /(?<!\\)[,;，、](?![^{}]{0,200}\}|[^[\]]{0,50}\])/;
/** A name may hold a space, so only one that follows the end of a path or comes before a glob counts. */
const SPACE = /(?<=[*/]) +| (?=[*!]\S)|(?<=\w\.[a-z]{1,5}) +(?=\S*[./*])/;
const SEPARATOR = new RegExp(`${COMMA.source}|${SPACE.source}`);

/** The items of a list that was written as one text: with commas, or one on each line. */
export function splitList(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.replace(/^\s*-|(?:^|\s)#.*/g, ''))
    .flatMap((line) => line.split(SEPARATOR))
    .map((item) => item.trim().replace(/^(["'])(.*)\1$/, '$2'))
    .filter(Boolean);
}
