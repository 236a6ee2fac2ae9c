import type { DiffLine } from '../core/diff.ts';
import { oneLine } from '../safety/text.ts';
import type { Passage } from './lines.ts';

export interface Occurrence {
  start: number;
  end: number;
  /** False if the quote starts or ends in the middle of a line. */
  whole: boolean;
}

/** The quote as given, then without the fence, line numbers and diff marks that a model may have copied with it. */
export function readingsOf(quote: string, edits: DiffLine[]): string[] {
  const unfenced = quote.replace(/^\s*```.*\n([\s\S]*)\n```\s*$/, '$1');
  const unnumbered = unfenced.replace(/^[ \t]*\d+(?:[:|\t]| [ +-]| ?$)/gm, '');
  const marked = unfenced.replace(/^[ \t]*\d+ (?=[ +-])/gm, '');
  // Code can start with a sign too, so a line is dropped as the other side's only if the diff has it there.
  const drop = (kind: DiffLine['kind']) => (line: string) =>
    line.length === 1 || edits.some((edit) => edit.kind === kind && oneLine(edit.text) === oneLine(line.slice(1)))
      ? ''
      : line;
  const newSide = marked.replace(/^(?:-.*|\+)/gm, drop('deleted'));
  const oldSide = marked.replace(/^(?:\+.*|-)/gm, drop('added'));
  // The prompt writes its own tags this way where the code has them.
  const unescaped = unfenced.replaceAll('&lt;', '<');
  // The prompt shows an embedded picture without its content, so only the part before it can match.
  const beforePicture = unfenced.replace(/;base64,….*/s, '');
  return [...new Set([quote, unfenced, unnumbered, newSide, oldSide, unescaped, beforePicture])];
}

/** Every place where the quote stands. White space and blank lines do not count. */
export function locate(quote: string, { firstLine, lines }: Passage): Occurrence[] {
  const wanted = quote.split('\n').map(oneLine).filter(Boolean);
  const code = lines
    .map((text, index) => ({ text: oneLine(text), number: firstLine + index }))
    .filter(({ text }) => text);
  const last = wanted.length - 1;
  const fits = (text: string, part: string, index: number) => {
    if (last === 0) return text.includes(part);
    if (index === 0) return text.endsWith(part);
    return index === last ? text.startsWith(part) : text === part;
  };

  return code.flatMap(({ number: start }, at) => {
    const end = code[at + last]?.number;
    const textAt = (index: number) => code[at + index]?.text ?? '';
    if (last < 0 || !end || !wanted.every((part, index) => fits(textAt(index), part, index))) return [];
    return { start, end, whole: wanted.every((part, index) => textAt(index) === part) };
  });
}
