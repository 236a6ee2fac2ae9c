import { isNotebook } from '../content/notebook.ts';
import type { Change } from '../core/change.ts';
import { slice } from '../diff/lines.ts';
import { survivesQuoting } from '../safety/markdown.ts';
import { MASK } from '../safety/secrets.ts';
import { splitLines } from '../util/decode.ts';
import { codeAt, type Place } from './place.ts';

const LONGEST = 6000;

/**
 * A forge commits a suggestion as it is, in UTF-8. That would break a notebook's JSON, or mix two encodings in one
 * file.
 */
export async function takesSuggestions(path: string, { files, head }: Change): Promise<boolean> {
  if (isNotebook(path) || files.find((file) => file.path === path)?.encoding) return false;
  const content = await head.read(path);
  return content.text === undefined || !content.guessedEncoding;
}

/** The suggestion as it would be committed, or nothing if one click on it could do harm or would do nothing. */
export function fitSuggestion(suggestion: string, quote: string, place: Place): string | undefined {
  if (!place.exact || place.side === 'LEFT' || suggestion.length > LONGEST) return undefined;
  const code = codeAt(place);
  const unfenced = quote.includes('```') ? suggestion : suggestion.replace(/^```.*\n([\s\S]*)\n```\s*$/, '$1');
  const quoted = splitLines(quote);
  const lines = withoutSharedBlanks(splitLines(unfenced), quoted);
  const fitted = reindent(lines, quoted.filter(isCode), code.filter(isCode));
  const text = fitted.join('\n');

  const changesNothing = trimmed(fitted) === trimmed(code);
  const hasSecret = [text, ...code].some((each) => each.includes(MASK));
  const harmful = isCopiedDiff(lines, code) || hasSecret || overruns(fitted, place) || !survivesQuoting(text);
  return changesNothing || harmful ? undefined : text;
}

/** Its lines carry line numbers or diff marks, which would be committed with them. */
function isCopiedDiff(lines: string[], code: string[]): boolean {
  const old = new Set(code.filter(isCode).map((line) => line.trim()));
  const deletesCode = lines.some((line) => line.startsWith('-') && old.has(line.slice(1).trim()));
  if (deletesCode && lines.some((line) => line.startsWith('+'))) return true;
  return lines.filter(isCode).every(isMarked) && !code.some(isMarked);
}

/** It takes in the line above or below the quoted ones, which would then stand twice. */
function overruns(lines: string[], place: Place): boolean {
  const { passage, startLine, line } = place;
  const repeats = (text = '', neighbour: number) =>
    /\w/.test(text) && slice(passage, neighbour, neighbour).lines[0] === text && !codeAt(place).includes(text);
  return repeats(lines[0], startLine - 1) || repeats(lines.at(-1), line + 1);
}

/** Blank lines at a quote's edges are not part of the commented range, so their copies would be added twice. */
function withoutSharedBlanks(lines: string[], quoted: string[]): string[] {
  const start = isCode(quoted[0] ?? '') ? 0 : lines.findIndex(isCode);
  return lines.slice(start, isCode(quoted.at(-1) ?? '') ? undefined : lines.findLastIndex(isCode) + 1);
}

/** A model that dropped indentation from its quote has dropped the same from its suggestion. */
function reindent(lines: string[], quoted: string[], code: string[]): string[] {
  const [actual, given] = [indentOf(code[0]), indentOf(quoted[0])];
  if (actual === given || indentOf(lines[0]) !== given) return lines;
  const shift = (line: string) => (isCode(line) && line.startsWith(given) ? actual + line.slice(given.length) : line);
  const onlyFirst =
    code.length > 1 && code.slice(1).every((line, index) => indentOf(line) === indentOf(quoted[index + 1]));
  return lines.map((line, index) => (onlyFirst && index > 0 ? line : shift(line)));
}

const trimmed = (lines: string[]): string =>
  lines
    .map((line) => line.trimEnd())
    .join('\n')
    .replace(/^\n+|\n+$/g, '');
const isMarked = (line: string): boolean => /^(?:[+-]|\s*\d+(?:[:|\t]| [ +-]))/.test(line);
const isCode = (line: string): boolean => line.trim() !== '';
const indentOf = (line = ''): string => line.slice(0, line.length - line.trimStart().length);
