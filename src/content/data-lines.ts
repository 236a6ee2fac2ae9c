/** Recognises data by its content, one line at a time, so that it works in any language and on any part of a file. */

const STRING = /(?<!\\)(?:"[^"\\]*(?:\\.[^"\\]*)*"|'[^'\\]*(?:\\.[^'\\]*)*')/g;
/** Strings have become `0` by now, so `b0` is a string of bytes. */
const LITERAL = /\b(?:\d[\w.]*|true|false|null|nil|none|nan|b0|now(?=\(\))|current_timestamp)\b|\/\*[^*]{0,40}\*\//gi;
/** The key of a record's field, and the start of a row in an SQL dump. */
const LABEL = /(?<![\w.])\w{1,60} ?(?::|=>)|^INSERT INTO [\w.` ]{0,130}(?:\([\w`, ]{0,2000}\) ?)?VALUES/gi;
const ONLY_PUNCTUATION = /^(?:[\s,;:[\](){}+\\-]|=>)*$/;

/** A row of CSV or the like. Code would have a space after the comma, or an indent. */
const DELIMITED = /^(?=[^\s#/]|\t\t)[^(){}=]*?[^\s(){}=](?:[,;|][^\s(){}=]|\t| \| )[^(){}=]*$/;
/** A row that starts with its number may hold any text. */
const NUMBERED_ROW = /^\d+(?:[,;|]\S| {2,}\S.* {2,}\S)/;
const SQL_STATEMENT = /^(?:(?:ALTER|CREATE|DROP|TRUNCATE) [A-Z]|(?:GRANT|REVOKE) .* ON |DELETE FROM )/i;
const LOG_ENTRY =
  /^(?:\[?[A-Z]{4,7}\]? )?\[?(?:\d{4}[-/]\d\d[-/]\d\d[T ]|[A-Z][a-z]{2} [ \d]\d )?\d\d:\d\d:\d\d|^[\d.]{7,15} - /;
/** An entry of a word list, or a line of base64 or hex. */
const ONE_WORD = /^[\p{L}\p{N}][\p{L}\p{N}_'.-]*$|^\s*[\w+/]{60,}={0,2}$/u;

/** Patterns see only this much of a line, which bounds their time. */
const LONGEST = 1000;

/** Whether the line holds only values, and nothing that calls, assigns or decides. A blank line counts too. */
export function isDataLine(text: string): boolean {
  const start = text.slice(0, LONGEST);
  if (LOG_ENTRY.test(start) || ONE_WORD.test(start) || NUMBERED_ROW.test(start)) return true;
  if (SQL_STATEMENT.test(start) && start.trimEnd().endsWith(';')) return false;
  const bare = text.replace(STRING, '0');
  return DELIMITED.test(bare.slice(0, LONGEST)) || ONLY_PUNCTUATION.test(bare.replace(LABEL, '').replace(LITERAL, ''));
}

/** Whether the lines repeat a few forms with other values, as a list of records in JSON, YAML or XML does. */
export function isRepetitive(lines: string[]): boolean {
  const forms = new Set(lines.map(formOf));
  return lines.length >= 100 && forms.size <= Math.min(60, lines.length / 25);
}

/** A line's keys and tags, without its values. A line of free text or code is a form of its own. */
function formOf(text: string): string {
  const line = text.slice(0, LONGEST).trim();
  const names = line.match(line.startsWith('<') ? /<\/?[\w:.-]+/g : /(?<=^|^- |[{,] ?)"?[\w$@. -]{1,60}"?:(?![a-z])/g);
  return names?.join('') ?? (isDataLine(line.replace(/^- /, '')) ? '' : line);
}

/** The characters that the lines take in a prompt, where each gets a number and a mark. */
export const lengthOf = (lines: string[]): number => lines.reduce((sum, line) => sum + line.length + 8, 0);
