import { isRecord } from '../util/json.ts';

/** Small models get names nearly right. These can only mean one thing. */
const FIELDS: Record<string, string> = {
  file: 'path',
  file_path: 'path',
  filepath: 'path',
  filename: 'path',
  directory: 'path',
  pattern: 'query',
  start: 'start_line',
  end: 'end_line',
  line_number: 'line',
  code: 'quote',
  snippet: 'quote',
  description: 'body',
  message: 'body',
  comment: 'body',
  answer: 'body',
  comments: 'findings',
  issues: 'findings',
};
const WORDS: Record<string, string> = {
  blocker: 'critical',
  major: 'high',
  moderate: 'medium',
  minor: 'low',
  nit: 'low',
  test: 'tests',
  documentation: 'docs',
};

/** An object with its fields under their right names and its nulls left out. */
export function tidyFields(value: unknown): Record<string, unknown> {
  const tidy: Record<string, unknown> = {};
  for (const [given, field] of Object.entries(isRecord(value) ? value : {})) {
    const name = given.replace(/(?<=[a-z])(?=[A-Z])|-/g, '_').toLowerCase();
    const alias = meaningOf(name, FIELDS);
    if (field === null || field === '') continue;
    if (alias) tidy[alias] ??= tidyValue(alias, field);
    else tidy[name] = tidyValue(name, field);
  }
  return tidy;
}

/** JSON, also with the mistakes of hand-written JSON. Text that was cut off is not completed: it could look clean. */
export async function parseLoosely(value: unknown): Promise<unknown> {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value)) return value;
  try {
    return JSON.parse(value);
  } catch {
    // A bracket in a badly quoted string can seem to close it, so the text must also end with one.
    if (closingOf(value, value.search(/\S/)) === undefined || !/[\]}][\s`,;]*$/.test(value.slice(-100))) return value;
    return import('jsonrepair').then(({ jsonrepair }) => JSON.parse(jsonrepair(value))).catch(() => value);
  }
}

/** The index just past the bracket that closes the one at `start`. */
export function closingOf(text: string, start: number): number | undefined {
  let depth = 0;
  for (const { 0: token, index } of text.slice(start).matchAll(/"(?:[^"\\]|\\.)*"?|[[\]{}]/gs)) {
    if (token === '{' || token === '[') depth++;
    else if (!token.startsWith('"') && --depth === 0) return start + index + 1;
  }
  return undefined;
}

function tidyValue(name: string, value: unknown): unknown {
  if (Array.isArray(value) && (name === 'quote' || name === 'suggestion')) return value.join('\n');
  if (typeof value !== 'string') return value;
  const word = value.trim().toLowerCase();
  if (['regex', 'distinct', 'withdraw'].includes(name)) return word === 'true';
  return ['severity', 'category', 'revision'].includes(name) ? (meaningOf(word, WORDS) ?? word) : value;
}

const meaningOf = (word: string, table: Record<string, string>) =>
  Object.hasOwn(table, word) ? table[word] : undefined;
