import * as z from 'zod/mini';
import type { Finding } from '../../core/finding.ts';
import type { History } from '../../core/forge.ts';
import { declines } from '../shared/replies.ts';
import type { Launchpad } from './client.ts';
import type { OwnPost } from './posts.ts';
import { authorOf, type Proposal } from './proposal.ts';
import { endOf } from './url.ts';

const person = z.pipe(
  z.union([z.string(), z.object({ name: z.string() }), z.object({ self_link: z.string() })]),
  z.transform((who) => endOf(typeof who === 'string' ? who : 'name' in who ? who.name : who.self_link)),
);
const inlineComments = z.array(z.object({ line_number: z.coerce.number(), person, text: z.string() }));

type InlineComments = z.output<typeof inlineComments>;

/** Adds our comments up, with what people have answered on the diff. */
export async function recallHistory(launchpad: Launchpad, proposal: Proposal, posts: OwnPost[]): Promise<History> {
  const me = await launchpad.me();
  const fixed = new Set(posts.flatMap((post) => post.fixed));
  const findings = new Map<string, Finding>();

  for (const post of posts) {
    const awaitsReply = post.found.some(({ finding, row }) => row && !fixed.has(finding.id));
    const comments = awaitsReply ? await readInline(launchpad, proposal, post.diff) : [];
    for (const { finding, row } of post.found) {
      const replies = repliesOn(row, comments, me);
      const declined = replies.some(({ person, text }) => person === authorOf(proposal) && declines(text));
      findings.set(finding.id, {
        ...finding,
        status: fixed.has(finding.id) ? 'fixed' : declined ? 'dismissed' : 'open',
        url: post.url,
        replies: replies.map(({ person, text }, index) => ({
          id: `${post.diff}:${row}:${index}`,
          author: person,
          body: text,
        })),
      });
    }
  }
  const model = posts.findLast((post) => post.model)?.model;
  return { coverage: posts.at(-1)?.coverage ?? {}, findings: [...findings.values()], model };
}

/** Oldest first. If they cannot be read, the review goes on: an open finding is not posted again in any case. */
function readInline(launchpad: Launchpad, { self_link }: Proposal, diff: number): Promise<InlineComments> {
  return launchpad.get(inlineComments, `${self_link}?ws.op=getInlineComments&previewdiff_id=${diff}`).catch(() => []);
}

/** There are no threads: a reply is whatever follows our comment on its row. */
function repliesOn(row: number, comments: InlineComments, me: string | undefined): InlineComments {
  const onRow = comments.filter(({ line_number }) => line_number === row);
  const ours = onRow.findIndex(({ person }) => person === me);
  return ours < 0 ? [] : onRow.slice(ours + 1);
}
