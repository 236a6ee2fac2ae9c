import type { Nodes } from 'mdast';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { oneLine, visible } from './text.ts';

/**
 * Writes untrusted Markdown anew from its syntax tree. Paragraphs, lists, emphasis and code survive; HTML, images,
 * links, mentions and suggestion blocks become plain text.
 */
export function safeMarkdown(markdown: string): string {
  return write(fromMarkdown(visible(markdown)));
}

/** The same on one line, for a title. */
export function safeInline(markdown: string): string {
  const disable = { null: ['blockQuote', 'codeFenced', 'definition', 'headingAtx', 'htmlFlow', 'list'] };
  return write(fromMarkdown(oneLine(visible(markdown)), { extensions: [{ disable }] }));
}

export function codeSpan(code: string): string {
  const text = disarm(visible(code)).replaceAll('\n', ' ');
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

function write(node: Nodes): string {
  const children = (separator = '') => ('children' in node ? node.children.map(write).join(separator) : '');
  switch (node.type) {
    case 'root':
    case 'blockquote':
    case 'listItem':
      return children('\n\n');
    case 'list':
      return node.children
        .map((item, index) => {
          const bullet = node.ordered ? `${index + 1}. ` : '- ';
          return bullet + write(item).replace(/\n(?=.)/g, `\n${' '.repeat(bullet.length)}`);
        })
        .join('\n');
    case 'code':
      return codeBlock(node.value, /^(?!suggestion|mermaid|math)[\w+#]{1,20}$/i.exec(node.lang ?? '')?.[0]);
    case 'inlineCode':
      return codeSpan(node.value);
    case 'emphasis':
      return `*${children()}*`;
    case 'strong':
      return `**${children()}**`;
    case 'link':
      return children() === escapeText(node.url) ? codeSpan(node.url) : `${children()} (${codeSpan(node.url)})`;
    case 'image':
    case 'imageReference':
      return escapeText(node.alt ?? '');
    case 'break':
      return '\n';
    default:
      return 'value' in node ? escapeText(node.value) : children();
  }
}

function escapeText(text: string): string {
  return (
    visible(text)
      .replace(/[\\`*[\]|~$]|(?<![a-z0-9])_|_(?![a-z0-9])/gi, '\\$&')
      .replace(/&(?=#?\w+;)/g, '&amp;')
      .replaceAll('<', '&lt;')
      .replace(/^[^\S\n]*([#>=+-])/gm, '\\$1')
      .replace(/@(?=[\w-]|$)/g, '@\u200b')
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
