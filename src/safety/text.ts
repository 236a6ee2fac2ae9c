export const ZERO_WIDTH_SPACE = '\u200b';

const CONTROL = /(?![\n\t])[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Spells out control characters, so that they can neither drive a terminal nor hide code. */
export function visible(text: string): string {
  return text
    .replaceAll('\r\n', '\n')
    .replace(CONTROL, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Text that is safe to print: no terminal escape, and nothing that a CI runner would take for a command. */
export function printable(text: string): string {
  return visible(text)
    .replace(/^([^\S\n]*):(?=:)/gm, `$1:${ZERO_WIDTH_SPACE}`)
    .replace(/##(?=(?:vso)?\[)/g, `#${ZERO_WIDTH_SPACE}#`);
}

export const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim();

/** At most `length` characters, ending in an ellipsis if cut. */
export function clip(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}
