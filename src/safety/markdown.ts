import type { Code, List, Nodes, PhrasingContent, Root, Table } from 'mdast';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { gfmTableFromMarkdown } from 'mdast-util-gfm-table';
import { gfmTable } from 'micromark-extension-gfm-table';
import { breakReferences, COPYABLE, QUICK_ACTION } from './references.ts';
import { oneLine, visible, ZERO_WIDTH_SPACE } from './text.ts';

const DEEPEST_LIST = 3;
const DEEPEST_TREE = 60;
const ENDLESS_NESTING = /^(?:[ \t]*(?:>|(?:[-+*]|\d+[.)])[ \t])){20}/m;
const WITH_TABLES = { extensions: [gfmTable()], mdastExtensions: [gfmTableFromMarkdown()] };
const ALIGNMENTS = { left: ':--', center: ':-:', right: '--:' };

/** Only these are kept on a code block. Others can make it a suggestion, a diagram, a map or a query. */
const HIGHLIGHTED = new Set(
  `bash c c# c++ clojure cmake console cpp cs csharp css dart diff dockerfile elixir erlang go graphql groovy haskell hcl
  html ini java javascript js json jsx julia kotlin kt lua make makefile markdown md nix objc ocaml perl php powershell
  proto py python r rb rs ruby rust scala scss sh shell sql svelte swift text toml ts tsx typescript vue xml yaml yml
  zig zsh`.split(/\s+/),
);

/**
 * Writes untrusted Markdown anew from its syntax tree, so that it is safe on both GitHub and GitLab. Paragraphs, lists,
 * tables, emphasis and code are kept. HTML, images, links, references, quick actions and suggestions become plain text.
 */
export function safeMarkdown(markdown: string): string {
  const text = visible(markdown);
  // Very deep nesting takes seconds to parse, and overflows the stack when it is written.
  const tree = ENDLESS_NESTING.test(text) ? undefined : parse(text);
  return tree && isShallow(tree) ? writeBlock(tree, 0) : codeBlock(text);
}

/** The same on one line, for a title. */
export function safeInline(markdown: string): string {
  const disable = {
    null: ['blockQuote', 'codeFenced', 'definition', 'headingAtx', 'htmlFlow', 'list', 'thematicBreak'],
  };
  const text = oneLine(visible(markdown));
  const tree = fromMarkdown(text, { extensions: [{ disable }] });
  // An entity can stand for a line break.
  return isShallow(tree) ? oneLine(writeBlock(tree, 0)) : codeSpan(text);
}

export function codeSpan(code: string): string {
  const text = breakMarkers(visible(code)).replaceAll('\n', ' ');
  if (!text) return '';
  const ticks = backticksAround(text, 1);
  const pad = /^`|`$/.test(text) ? ' ' : '';
  return `${ticks}${pad}${text}${pad}${ticks}`;
}

/** `language` is trusted. The block must start its line, and may begin with a space that must not be trimmed. */
export function codeBlock(code: string, language = ''): string {
  const block = fenced(code, language);
  // Older GitLab versions can miss a fence, but run only what starts a line. Markdown takes this indent away again.
  return QUICK_ACTION.test(block) ? block.replace(/^/gm, ' ') : block;
}

/** Whether `codeBlock` would keep this code to the letter, as a one-click suggestion needs. */
export const survivesQuoting = (code: string): boolean =>
  breakMarkers(visible(code)) === code && !QUICK_ACTION.test(code);

/** Models write `a || b` in a table, where the pipes would end the cell and push the last cells out of sight. */
function parse(text: string): Root {
  const tree = fromMarkdown(text, WITH_TABLES);
  const tables = tree.children.flatMap(({ type, position }) => (type === 'table' && position) || []);
  const escapePipes = (code: string) => code.replace(/(?<!\\)\|/g, '\\|');
  const escaped = text
    .split('\n')
    .map((line, index) =>
      tables.some(({ start, end }) => start.line <= index && index < end.line)
        ? line.replace(/`[^`]+`/g, escapePipes)
        : line,
    )
    .join('\n');
  return escaped === text ? tree : fromMarkdown(escaped, WITH_TABLES);
}

function isShallow(root: Nodes): boolean {
  let level = [root];
  for (let depth = 0; depth < DEEPEST_TREE; depth++) {
    level = level.flatMap((node): Nodes[] => ('children' in node ? node.children : []));
  }
  return level.length === 0;
}

/** `depth` counts the lists around the node. */
function writeBlock(node: Nodes, depth: number): string {
  switch (node.type) {
    case 'root':
    case 'blockquote':
    case 'listItem':
      return node.children.map((child) => writeBlock(child, depth)).join('\n\n');
    case 'list':
      return writeList(node, depth);
    case 'table':
      return writeTable(node);
    case 'code':
      // A list indents its code already.
      return (depth > 0 ? fenced : codeBlock)(node.value, languageOf(node));
    case 'paragraph':
    case 'heading':
      return writeInline(node.children, codeSpan);
    case 'html':
      return writeInline([node], codeSpan);
    default:
      return '';
  }
}

function writeList({ children, ordered, start }: List, depth: number): string {
  const items = children.map((item) => writeBlock(item, depth + 1).trimStart());
  // Each level indents every line again, so endless nesting would outgrow any limit on length.
  if (depth >= DEEPEST_LIST) return items.join('\n\n');
  // A list goes on after a code block. Ten digits would no longer start an item.
  const first = Math.min(start ?? 1, 1_000_000);
  const bulleted = items.map((item, index) => {
    const bullet = ordered ? `${first + index}. ` : '- ';
    return bullet + item.replace(/\n(?=.)/g, `\n${' '.repeat(bullet.length)}`);
  });
  return bulleted.join('\n');
}

function writeTable({ children, align }: Table): string {
  // A pipe ends a cell even inside code, and parsers disagree about one that follows two backslashes.
  const cellCode = (code: string) => codeSpan(code.replaceAll('\\|', `\\${ZERO_WIDTH_SPACE}|`).replaceAll('|', '\\|'));
  const [head = [], ...body] = children.map((row) =>
    row.children.map((cell) => writeInline(cell.children, cellCode).replaceAll('\n', ' ')),
  );
  const rule = head.map((_, column) => (align?.[column] ? ALIGNMENTS[align[column]] : '---'));
  return [head, rule, ...body].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** Neighbouring texts are escaped as one, since together they can spell a reference. */
function writeInline(nodes: PhrasingContent[], writeCode: (code: string) => string): string {
  const pieces: string[] = [];
  let text = '';
  const endText = () => {
    pieces.push(...text.split(COPYABLE).map((part, index) => (index % 2 ? writeCode(part) : escapeText(part))));
    text = '';
  };
  for (const node of nodes.flatMap(withoutLinks)) {
    if (node.type === 'inlineCode') {
      endText();
      pieces.push(writeCode(node.value));
    } else if (node.type === 'emphasis' || node.type === 'strong') {
      const mark = node.type === 'strong' ? '**' : '*';
      endText();
      pieces.push(mark + writeInline(node.children, writeCode) + mark);
    } else {
      text += plainTextOf(node);
    }
  }
  endText();
  // Backticks that touch would close other spans than their own, and let code out as markup.
  return pieces.reduce((all, piece) => all + (all.endsWith('`') && piece.startsWith('`') ? ' ' : '') + piece, '');
}

/** A link becomes its text, followed by its address as code. */
function withoutLinks(node: PhrasingContent): PhrasingContent[] {
  if (node.type === 'linkReference') return node.children.flatMap(withoutLinks);
  if (node.type !== 'link') return [node];
  const label = node.children.flatMap(withoutLinks);
  if (!node.url) return label;
  const address: PhrasingContent = { type: 'inlineCode', value: node.url };
  if (label.map(plainTextOf).join('') === node.url) return [address];
  return [...label, { type: 'text', value: ' (' }, address, { type: 'text', value: ')' }];
}

function plainTextOf(node: PhrasingContent): string {
  if (node.type === 'break') return '\n';
  if ('alt' in node) return node.alt ?? '';
  return 'value' in node ? node.value : '';
}

function escapeText(text: string): string {
  return breakReferences(visible(text))
    .replace(/[\\`*[\]|~$]|(?<![a-z0-9])_|_(?![a-z0-9])/gi, '\\$&')
    .replace(/&(?=[#\w]|$)/g, '&amp;')
    .replaceAll('<', '&lt;')
    .replace(/^([^\S\n]*)([#>=+-]|:(?=-|$)|;(?=;;))/gm, '$1\\$2')
    .replace(/^([^\S\n]*\d+)([.)](?!\S))/gm, '$1\\$2');
}

function fenced(code: string, language: string): string {
  const fence = backticksAround(code, 3);
  return `${fence}${language}\n${code && `${breakMarkers(visible(code))}\n`}${fence}`;
}

const languageOf = ({ lang }: Code): string => (lang && HIGHLIGHTED.has(lang.toLowerCase()) ? lang : '');

/** Markers are found in a comment's source, where a code fence does not hide them. */
const breakMarkers = (code: string): string => code.replace(/<!--\s*(?=secondlook)/gi, `$&${ZERO_WIDTH_SPACE}`);

/** More backticks than any run of them in the text. */
function backticksAround(text: string, least: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return '`'.repeat(Math.max(least, longest + 1));
}
