const DISMISSALS = [
  "(?:won'?t ?|will not |not going to |not gonna )(?:fix|change|do)",
  'not (?:fixing|changing)',
  'false (?:positive|alarm)',
  'not an? (?:real )?(?:bug|issue|problem|concern)',
  'not (?:applicable|relevant|needed|necessary)',
  'n/a',
  'no,? thanks',
  'out of scope',
  '(?:work(?:s|ing) )?as (?:intended|designed)',
  '(?:expected|intended|intentional) behaviou?r',
  '(?<=(?:is|s) )expected',
  'by design',
  'on purpose',
  'intentional',
  'intended',
  'deliberate',
  '(?:leav|keep)(?:e|ing)?(?: it| this)? as[ -](?:it )?is',
  'ignor(?:e|ing)',
  '/?dismiss(?:ed|ing)?',
  'declined',
];
const DECLINE = new RegExp(
  [
    '^(?:(?:no|nope|thanks|thank you)\\b[\\s,.!]*(?:but )?)?',
    "(?:(?:this|that|it)(?:'s| is| was) |(?:i|we)(?:'m|'re| am| are)? )?(?:an? )?",
    `(?:${DISMISSALS.join('|')})`,
    '(?: this one| this| that| it)?(?: here| for now| (?:for|in) this (?:pr|mr|pull request|merge request))?',
    // A hyphen within a word, as in "ignore-list", does not end the phrase.
    '(?:$|\\s*[.,:;!(\\n–—]|\\s+-|-\\s| because| since)',
  ].join(''),
);

/** What the person wrote, without the lines that they quoted. */
export const withoutQuotes = (reply: string): string => reply.replace(/^>.*$/gm, '').trim();

/**
 * Whether a reply opens by turning the finding down. Anything less plain, a question above all, is left to the model,
 * which reads the replies.
 */
export function declines(reply: string): boolean {
  const text = withoutQuotes(reply)
    .replace(/[*_`\r]/g, '')
    .replaceAll('’', "'")
    .trim()
    .toLowerCase();
  return DECLINE.test(text) && !/^[^.!\n]*\?/.test(text);
}
