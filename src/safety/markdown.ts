import type { List, Nodes } from 'mdast';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { oneLine, visible } from './text.ts';

const DEEPEST_LIST = 3;
const DEEPEST_TREE = 60;
const ENDLESS_NESTING = /^(?:[ \t]*(?:>|(?:[-+*]|\d+[.)])[ \t])){20}/m;

/**
 * Writes untrusted Markdown anew from its syntax tree. Paragraphs, lists, emphasis and code survive; HTML, images,
 * links, mentions and suggestion blocks become plain text.
 */
export function safeMarkdown(markdown: string): string {
  const text = visible(markdown);
  // Nesting that no writer means takes seconds to parse, and more stack to write than there is.
  const tree = ENDLESS_NESTING.test(text) ? undefined : fromMarkdown(text);
  return tree && isShallow(tree) ? write(tree) : codeBlock(text);
}

/** The same on one line, for a title. */
export function safeInline(markdown: string): string {
  const disable = {
    null: ['blockQuote', 'codeFenced', 'definition', 'headingAtx', 'htmlFlow', 'list', 'thematicBreak'],
  };
  const text = oneLine(visible(markdown));
  const tree = fromMarkdown(text, { extensions: [{ disable }] });
  // An entity can stand for a line break.
  return isShallow(tree) ? oneLine(write(tree)) : codeSpan(text);
}

export function codeSpan(code: string): string {
  const text = disarm(visible(code)).replaceAll('\n', ' ');
  if (!text) return '';
  const ticks = longerRun(text, 1);
  const pad = /^`|`$/.test(text) ? ' ' : '';
  return `${ticks}${pad}${text}${pad}${ticks}`;
}

/** `language` is trusted. */
export function codeBlock(code: string, language = ''): string {
  const fence = longerRun(code, 3);
  return `${fence}${language}\n${code && `${disarm(visible(code))}\n`}${fence}`;
}

/** Whether `codeBlock` would keep this code to the letter, as a one-click suggestion needs. */
export const survivesQuoting = (code: string): boolean => disarm(visible(code)) === code;

function isShallow(root: Nodes): boolean {
  let level = [root];
  for (let depth = 0; depth < DEEPEST_TREE; depth++) {
    level = level.flatMap((node): Nodes[] => ('children' in node ? node.children : []));
  }
  return level.length === 0;
}

function write(node: Nodes, depth = 0): string {
  const children = () => ('children' in node ? joinInline(node.children.map((child) => write(child, depth))) : '');
  switch (node.type) {
    case 'root':
    case 'blockquote':
    case 'listItem':
      return node.children.map((child) => write(child, depth)).join('\n\n');
    case 'list':
      return writeList(node, depth);
    case 'code':
      return codeBlock(node.value, /^(?!suggestion|mermaid|math)[\w+#]{1,20}$/i.exec(node.lang ?? '')?.[0]);
    case 'inlineCode':
      return codeSpan(node.value);
    case 'emphasis':
      return `*${children()}*`;
    case 'strong':
      return `**${children()}**`;
    case 'link': {
      const text = children();
      return text === escapeText(node.url) ? codeSpan(node.url) : `${text} (${codeSpan(node.url)})`;
    }
    case 'image':
    case 'imageReference':
      return escapeText(node.alt ?? '');
    case 'break':
      return '\n';
    default:
      return 'value' in node ? escapeText(node.value) : children();
  }
}

function writeList({ children, ordered }: List, depth: number): string {
  const items = children.map((item) => write(item, depth + 1));
  // Each level indents every line again, so endless nesting would outgrow any limit on length.
  if (depth >= DEEPEST_LIST) return items.join('\n\n');
  const bulleted = items.map((item, index) => {
    const bullet = ordered ? `${index + 1}. ` : '- ';
    return bullet + item.replace(/\n(?=.)/g, `\n${' '.repeat(bullet.length)}`);
  });
  return bulleted.join('\n');
}

/** Backticks that touch would close other spans than their own, and let code out as markup. */
function joinInline(pieces: string[]): string {
  return pieces.reduce((text, piece) => text + (text.endsWith('`') && piece.startsWith('`') ? ' ' : '') + piece, '');
}

function escapeText(text: string): string {
  return (
    visible(text)
      .replace(/[\\`*[\]|~$]|(?<![a-z0-9])_|_(?![a-z0-9])/gi, '\\$&')
      .replace(/&(?=[#\w]|$)/g, '&amp;')
      .replaceAll('<', '&lt;')
      .replace(/^[^\S\n]*([#>=+-]|:(?=-|$))/gm, '\\$1')
      .replace(/@(?=[\w\\-]|$)/g, '@\u200b')
      // A bare URL would become a link that swallows a backslash or backtick after it, and so undo an escape.
      .replace(/(:\/|www)(?=[/.])/gi, '$1\u200b')
  );
}

/** Markers are found in a comment's source, where a code fence does not hide them. */
const disarm = (code: string): string => code.replace(/(<!--\s*)(?=secondlook)/gi, '$1\u200b');

function longerRun(text: string, least: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return '`'.repeat(Math.max(least, longest + 1));
}
