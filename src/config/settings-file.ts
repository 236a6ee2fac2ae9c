import { closest } from 'fastest-levenshtein';
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, Scalar, visit } from 'yaml';
import type * as z from 'zod/mini';
import { messageOf, UsageError } from '../core/errors.ts';
import { isRecord } from '../util/json.ts';
import { splitList } from './lists.ts';
import { ruleSchema, type Settings, type SettingsFile, settingsSchema } from './settings.ts';

interface Mistake {
  path: PropertyKey[];
  message: string;
}

const BOOLEANS: Record<string, boolean> = { true: true, yes: true, on: true, false: false, no: false, off: false };
const LIST_KEYS = ['ignore', 'always-review', 'paths', 'skip-labels', 'skip-authors'];
const QUOTING = 'Indent with spaces, and put quotes around a value that starts with * or ! or holds a colon.';
const OPERATOR_KEY =
  /^(?:(?:fallback.?)?model|provider|base.?url|api.?key|fail.?on|effort|reasoning|max.?(?:cost|tokens))$/i;

/** Every mistake is named with its key, its line and, for a misspelling, the nearest right one. */
export function parseSettings({ name, text }: SettingsFile): Settings {
  const lineCounter = new LineCounter();
  const source = normalizeWhitespace(text);
  const document = parseDocument(source, { lineCounter, prettyErrors: false, logLevel: 'silent' });
  const at = (offset: number) => `${name}, line ${lineCounter.linePos(offset).line}`;

  const [error] = syntaxErrors(document);
  if (error) throw new UsageError(`${at(error.offset)}: this is not valid YAML (${error.message}). ${QUOTING}`);

  keepLinesOfLists(document, source);
  const result = settingsSchema.safeParse(coerceValues(contentOf(document, name)), { reportInput: true });
  if (result.success) return result.data;
  const mistakes = result.error.issues.flatMap(explain);
  throw new UsageError(mistakes.map(({ path, message }) => `${at(offsetOf(document, path))}: ${message}`).join(' '));
}

/** What editors and web pages leave behind: old Mac line ends, DOS's end mark, tabs and no-break spaces as indentation. */
function normalizeWhitespace(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replaceAll('\x1a', '')
    .replaceAll('\u00a0', ' ')
    .replace(/^\t+/gm, (tabs) => '  '.repeat(tabs.length));
}

/** To YAML, a glob without quotes is an alias if it starts with `*`, and a tag if it starts with `!`. */
function syntaxErrors(document: Document): { offset: number; message: string }[] {
  const tags = document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED');
  const errors = [...document.errors, ...tags].map(({ pos, message }) => ({ offset: pos[0], message }));
  visit(document, {
    Alias(_, alias) {
      if (alias.resolve(document)) return;
      errors.push({ offset: alias.range?.[0] ?? 0, message: `Unresolved alias: *${alias.source}` });
    },
  });
  return errors;
}

function contentOf(document: Document, name: string): unknown {
  try {
    return document.toJS() ?? {};
  } catch (error) {
    throw new UsageError(`${name}: this is not valid YAML (${messageOf(error)}). ${QUOTING}`);
  }
}

/** YAML joins the lines of a value with spaces, unless it starts with `|`. In a list, each line is an item. */
function keepLinesOfLists(document: Document, source: string): void {
  visit(document, {
    Pair(_, { key, value }) {
      if (!isScalar(key) || !LIST_KEYS.includes(String(key.value)) || !isScalar(value) || !value.range) return;
      const written = source.slice(value.range[0], value.range[1]);
      if (value.type === Scalar.BLOCK_FOLDED) value.value = written.replace(/^.*/, '');
      else if (value.type === Scalar.PLAIN && written.includes('\n')) value.value = written;
    },
  });
}

/** Values that can only mean one thing: an empty key, `High`, `"10"`, `yes`, a list with commas. */
function coerceValues(content: unknown): unknown {
  if (!isRecord(content)) return content;
  return Object.fromEntries(Object.entries(content).map(([key, value]) => [key, coerceValue(key, value)]));
}

function coerceValue(key: string, value: unknown): unknown {
  if (Array.isArray(value) && key === 'rules') return value.map(coerceValues);
  if (Array.isArray(value) && LIST_KEYS.includes(key)) return value.flatMap(withParts);
  if (typeof value !== 'string') return value ?? undefined;
  if (key === 'skip-labels' && !value.includes('\n')) return withParts(value);
  if (LIST_KEYS.includes(key) && value.trim()) return splitList(value);

  const word = value.trim().toLowerCase();
  if (['drafts', 'answers', 'memory'].includes(key)) return BOOLEANS[word] ?? value;
  if (key === 'max-comments' && /^\d+$/.test(word)) return Number(word);
  return key === 'min-severity' ? word : value;
}

/** A label or a file's name may hold a comma, so the item counts both whole and in parts. */
function withParts(item: unknown): unknown[] {
  const parts = typeof item === 'string' ? splitList(item) : [];
  return parts.length > 1 ? [item, ...parts] : [item];
}

function explain(issue: z.core.$ZodIssue): Mistake[] {
  const { path } = issue;
  if (issue.code === 'unrecognized_keys') {
    const known = Object.keys(path.length === 0 ? settingsSchema.shape : ruleSchema.shape);
    return issue.keys.map((key) => {
      const fix = OPERATOR_KEY.test(key)
        ? 'Set it in the workflow or on the command line.'
        : `Did you mean "${closest(key.toLowerCase(), known)}"?`;
      return { path: [...path, key], message: `"${key}" is not a setting. ${fix}` };
    });
  }
  const key = path.findLast((step) => typeof step === 'string');
  const misspelt = issue.code === 'invalid_value' && typeof issue.input === 'string' && issue.input;
  const guess = misspelt ? ` Did you mean "${closest(misspelt, issue.values.map(String))}"?` : '';
  return [{ path, message: `${key ? `"${key}"` : 'the file'} must be ${issue.message}.${guess}` }];
}

/** Where the key stands or, if it is missing, whatever should hold it. */
function offsetOf(document: Document, path: PropertyKey[]): number {
  if (path.length === 0) return 0;
  const parent = document.getIn(path.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === path.at(-1))?.key
    : document.getIn(path, true);
  return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(document, path.slice(0, -1));
}
