import MarkdownIt from 'markdown-it';

// Another parser than the product's, so that they cannot share a mistake.
export const parser = new MarkdownIt({ html: true });
const tokensOf = (markdown) => parser.parse(markdown, {}).flatMap((token) => [token, ...(token.children ?? [])]);

/** What GitHub and GitLab look for in rendered text outside code, by their documentation. */
const REFERENCES = {
  mention: /@[\w.]/,
  'issue, merge request, snippet or epic': /[#!$&]\d/,
  'label or milestone': /[~%][\w"]/,
  'tracker key': /gh-\d|\bPROJ-\d/i,
  commit: /[\da-f]{7}/i,
  project: /\w\/[\w.-]+>/,
  'named reference': /\*iteration:\S|\[[a-z_]+:|\[\[/,
  address: /:\/\/|www\./i,
  emoji: /:[\w+-]+:/,
};

/** Every reference, quick action and acting code block in a comment. Our own HTML, links and markers do not count. */
export function actionsIn(markdown) {
  const tokens = tokensOf(markdown);
  const texts = tokens.filter(({ type }) => type === 'text').map(({ content }) => content);
  return [
    ...Object.keys(REFERENCES).filter((name) => texts.some((text) => REFERENCES[name].test(text))),
    // GitLab drops each CR first. Fences are no excuse here, because its older versions can miss them.
    ...(markdown.replaceAll('\r', '').match(/^\/[a-z_]+(?= |\s*$)/gim) ?? []),
    ...tokens
      .filter(({ type, info }) => type === 'fence' && /mermaid|plantuml|glql|math/.test(info))
      .map(() => 'diagram'),
  ];
}

/** The same, and all markup that a model's text may not bring. */
export function activeMarkupIn(markdown) {
  const acts = ({ type, info }) => /^(?:html|image|link|heading)/.test(type) || /suggestion/.test(info);
  const markup = tokensOf(markdown).filter(acts);
  return [...actionsIn(markdown), ...markup.map(({ type }) => type), ...(markdown.match(/<!--\s*secondlook/gi) ?? [])];
}

/** Pieces from which a property test builds hostile text. */
export const PIECES = [
  ...'` `` ``` ~~~ \\ * ** _ [ ] ( ) ! < > & | # - 1. @ ~ % $ / " : 1 a >>> ---'.split(' '),
  ...['\n', '\n\n', '\r', ' ', '    ', '\t', '- ', '> ', '\n|-|-|\n', '| a | b |\n|-|-|\n|', '\\|', '`|`'],
  ...'&#10; &#96; &#32; &#35; &#47; &lt; suggestion mermaid merge /merge GH- PROJ- abc1 234f g/p iteration: epic:'.split(
    ' ',
  ),
  ...['\n/approve\n', '<img src=x>', '@ann', '![1](b)', '![](b)', '<!-- secondlook', '-->', 'http://a.test/', 'www.'],
  ...['[a]: b', '[a]', '`<b>`', '`#1`', '\n```\n'],
];
