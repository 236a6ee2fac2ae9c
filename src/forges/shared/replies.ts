const DECLINE = new RegExp(
  `^(?:(?:no|nope|thanks|thank you)\\b[\\s,.!]*(?:but )?)?(?:(?:this|that|it)(?:'s| is| was) )?(?:an? )?(?:${[
    "won'?t ?fix",
    'will not fix',
    'false positive',
    'not an? (?:bug|issue|problem)',
    'not (?:applicable|relevant|needed)',
    '(?:work(?:s|ing) )?as (?:intended|designed)',
    'by design',
    'on purpose',
    'intentional',
    'intended',
    'deliberate',
    '/?dismiss(?:ed)?',
    'declined',
  ].join('|')})(?: here)?(?:$|\\s*[.,:;!(\\n–—-]| because| since)`,
);

/**
 * Whether a reply opens by turning the finding down. Anything less plain, a question above all, is left to the model,
 * which reads the replies.
 */
export function declines(reply: string): boolean {
  const text = reply
    .replace(/^>.*$/gm, '')
    .replace(/[*_`\r]/g, '')
    .replaceAll('’', "'")
    .trim()
    .toLowerCase();
  return DECLINE.test(text) && !/^[^.!\n]*\?/.test(text);
}
