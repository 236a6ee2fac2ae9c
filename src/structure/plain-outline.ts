import { AS_MEMBER, type Declaration, hasMembers, isCallable, type Kind } from './types.ts';

const LONGEST_LINE = 400;
const MODIFIERS =
  /^(?:(?:export|default|declare|pub(?:\([\w ]+\))?|public|private|protected|internal|static|final|abstract|sealed|partial|open|override|virtual|async|unsafe|extern|inline|readonly|local|data|suspend|const(?= fn| enum))\s+)*/;
const STATEMENT =
  /^(?:if|elif|else|elsif|unless|for|foreach|while|until|do|switch|case|when|match|try|catch|except|finally|with|using|return|yield|await|throw|raise|new|assert|defer|go|import|from|package|use|require|end|(?:const|var|type)(?= \())\b(?!\s*\(.*\)\s*:\s*\w)/;

/** Tried in order on a line less its modifiers. */
const FORMS: [RegExp, Kind][] = [
  [/^func \(.*?(?<owner>\w+)(?:\[.*\])?\) (?<name>\w+)[([]/, 'method'],
  [
    /^(?:function\*?|func|fun|fn|defp?|defmacro|sub|proc|macro_rules!)\s+(?:\w+[.:])?&?(?<name>[\w$]+[?!]?)/,
    'function',
  ],
  [/^type (?<name>\w+) interface\b/, 'interface'],
  [/^(?:interface|trait|protocol)\s+(?<name>\w+)/, 'interface'],
  [/^impl\b(?:<.*?>)?(?:.* for)? (?<name>\w+)/, 'class'],
  [/^(?:class|record|object|extension|contract)\s+(?<name>\w+)/, 'class'],
  [/^(?:typedef )?(?:struct|enum(?: class)?|union|type)\s+(?<name>\w+)\b(?! +\*+\w| \w+[(;[]| \w+ =)/, 'type'],
  [/^(?:module|defmodule|namespace|mod)\s+(?<name>[\w.]+)(?![\w.\\]*;)/, 'module'],
  [
    /^(?:(?:const|let|var) |[\w.]+\.)?(?<name>[\w$]+)(?:: [\w.<>]+)?\s*[=:]\s*(?:async\s*)?(?:function\b|(?:\(.*\).*|\w+\s*)=>)/,
    'function',
  ],
  [/^const (?:\w+[ *]+)+(?<name>\w+)\(/, 'function'],
  [/^(?:const|let|var|val|#\s*define)\s+(?:(?:struct|enum|union) \w+[ *]+|\w+ (?=\w+ =))?(?<name>[\w$]+)/, 'constant'],
  [/^(?:[\w<>[\],.?:]+[ *&]+)+(?:(?<owner>\w+)::)?(?<name>\w+)(?:<.*>)?\(/, 'function'],
  [/^(?:(?<owner>\w+)::)?(?<name>#?\w+)(?:<.*>)?\s*\((?:[^()'"]*\)[^()=]*\{.*)?$/, 'function'],
  [/^(?:[\w<>[\],.?]+[ *&]+)*\$?(?<name>\w+)(?:\[\w*\])*\s*(?:\??:(?!:)|=(?!=))/, 'constant'],
];
/** Directly inside a type, nearly every line declares something. */
const MEMBER_FORMS: [RegExp, Kind][] = [
  ...FORMS,
  [/^(?<name>\w+)\(/, 'method'],
  [/^(?:[\w<>[\],.?]+[ *&]+)+\$?(?<name>\w+)(?:\[.*\])?\s*(?:;|\{)/, 'field'],
  [/^(?<name>\w+)(?:[\s,]|$)/, 'field'],
];

/** Lines that continue what stands above them at the same indentation. The last form is a label in C or Go. */
const CONTINUES =
  /^(?:[{})\]>]|(?:end|where|rescue|ensure)\b|(?:public|private|protected):|(?!else|try|except|finally)\w+:$)/;
const COMMENT = /^\s*(?:\/\/|\/\*|\*(?:[\s/]|$)|#(?!\[|\s*define|\s*include|\w+[(\s]*[(=])|--\s|<!--)/;

/** An outline from keywords and indentation alone: rough, but instant, and good for any language. */
export function plainOutline(lines: string[]): Declaration[] {
  const found: Declaration[] = [];
  const open: { declaration: Declaration; indent: number }[] = [];

  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    const indent = line.search(/\S/);
    if (indent < 0 || isComment(line) || isDirectiveInFunction(lines, index, open[0]?.declaration)) continue;
    const text = line.slice(indent, LONGEST_LINE).trimEnd();
    const reach = CONTINUES.test(text) ? indent + 1 : indent;
    while ((open.at(-1)?.indent ?? -1) >= reach) open.pop();
    for (const each of open) each.declaration.endLine = index + 1;

    const parent = open.at(-1)?.declaration;
    if (parent && (index < parent.bodyLine || isCallable(parent.kind))) continue;
    const declaration = declare(namedTypedef(lines, index) ?? text, parent);
    if (!declaration) continue;
    const header = headerAt(lines, index);
    // A literal that starts with a spread is many times slower to extend, and a file can have thousands of these.
    const whole = {
      startLine: firstDecorator(lines, index) + 1,
      endLine: index + 1,
      bodyLine: index + header.length,
      depth: open.length,
      signature: header.join('\n').trim(),
      ...declaration,
    };
    found.push(whole);
    open.push({ declaration: whole, indent });
  }
  return found;
}

export const isComment = (line: string): boolean => COMMENT.test(line);

/** Whether every bracket, and every string that can span lines, is closed. */
export function isBalanced(code: string): boolean {
  const count = (mark: string) => code.split(mark).length - 1;
  const paired = ['()', '[]', '{}'].every(([open = '', close = '']) => count(open) === count(close));
  return paired && ['`', '"""', "'''"].every((quote) => count(quote) % 2 === 0);
}

function declare(
  line: string,
  parent?: Declaration,
): Pick<Declaration, 'name' | 'kind' | 'owner' | 'local'> | undefined {
  const text = line.replace(/^(?:@\w+(?:\([^()]*\))? )+/, '').replace(MODIFIERS, '');
  if (STATEMENT.test(text)) return undefined;
  const enclosing = hasMembers(parent?.kind) ? parent?.name : undefined;
  for (const [form, kind] of enclosing ? MEMBER_FORMS : FORMS) {
    const groups = form.exec(text)?.groups;
    if (!groups) continue;
    const { name, owner = enclosing } = groups;
    // The keys of a constant's value are data.
    if (!name || (kind === 'constant' && parent && !enclosing && parent.kind !== 'module')) continue;
    return { name, kind: (owner && AS_MEMBER[kind]) || kind, owner, local: false };
  }
  return undefined;
}

/** C's `#define` stands at the margin even inside a function, and does not end it. */
function isDirectiveInFunction(lines: string[], index: number, outermost?: Declaration): boolean {
  if (!outermost || !isCallable(outermost.kind) || !/^# *(?:define|include)\b/.test(lines[index] ?? '')) return false;
  return outermost.endLine > outermost.bodyLine && !lines[outermost.endLine - 1]?.startsWith('}');
}

/** C names a `typedef struct { … } name;` at its end. */
function namedTypedef(lines: string[], start: number): string | undefined {
  if (!/^typedef (?:struct|enum|union)[ {]*$/.test(lines[start] ?? '')) return undefined;
  const closing = lines.slice(start, start + 500).find((line) => line.startsWith('}'));
  return closing?.replace(/^\} */, 'struct ').replace(';', '');
}

function firstDecorator(lines: string[], start: number): number {
  let first = start;
  while (/^\s*(?:@\w[\w.]*(?:\(.*\))?|#?\[\w.*\])$/.test(lines[first - 1] ?? '')) first--;
  return first;
}

/** The lines from `start` until its parentheses close. */
export function headerAt(lines: string[], start: number, most = 20): string[] {
  const header = lines.slice(start, start + most);
  let depth = 0;
  const end = header.findIndex((line) => {
    depth += line.split('(').length - line.split(')').length;
    return depth <= 0;
  });
  return header.slice(0, Math.max(end, 0) + 1);
}
