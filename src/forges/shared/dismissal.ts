import type { ThreadReply } from '../../core/finding.ts';
import type { CommentHost, OwnThread } from './host.ts';

/** Each costs a request, and anyone at all can react in a public repository. */
const MOST_PEOPLE_CHECKED = 10;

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

/** Whether the change's author, or someone with write access, declined in a reply or gave a thumbs-down. */
export async function isDeclined(host: CommentHost, author: string, thread: OwnThread, replies: ThreadReply[]) {
  const people = new Set([
    ...replies.flatMap((reply) => (reply.author && declines(reply.body) ? reply.author : [])),
    ...(await thread.thumbsDown().catch(() => [])),
  ]);
  if (people.has(author)) return true;
  const answers = [...people].slice(0, MOST_PEOPLE_CHECKED).map((login) => host.mayWrite(login).catch(() => false));
  return (await Promise.all(answers)).includes(true);
}
