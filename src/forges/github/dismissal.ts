import type { PullApi, ReviewComment } from './pull.ts';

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
/** Each costs a request, and anyone at all can react in a public repository. */
const MOST_PEOPLE_CHECKED = 10;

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

/** Whether the pull request's author, or someone with write access, declined in a reply or gave a thumbs-down. */
export async function isDeclined(api: PullApi, author: string, comment: ReviewComment, replies: ReviewComment[]) {
  const people = new Set([
    ...replies.flatMap(({ body, user }) => (user && declines(body) ? user.login : [])),
    ...(comment.reactions?.['-1'] ? await api.thumbsDown(comment.id).catch(() => []) : []),
  ]);
  if (people.has(author)) return true;
  const answers = [...people].slice(0, MOST_PEOPLE_CHECKED).map((login) => api.mayWrite(login).catch(() => false));
  return (await Promise.all(answers)).includes(true);
}
