import { setTimeout as sleep } from 'node:timers/promises';
import type { Finding } from '../../core/finding.ts';
import { inlineComment, reviewComment } from '../../report/comments.ts';
import { findingMarker, markerKind, REVIEW_MARKER, withMarker } from '../shared/markers.ts';
import { ownFindings, type Posted } from './conversation.ts';
import { type GitHubError, hasStatus, isUncertain, SETTLE_MS } from './errors.ts';
import type { Identity } from './identity.ts';
import type { InlineComment, PullApi } from './pull.ts';

interface PostedReview {
  url?: string;
  /** For each finding that landed, by id, where it is. */
  landed: Map<string, string>;
  /** All our inline comments, of this run or any other, as they stood afterwards. */
  seen: Posted[];
  /** GitHub's reason, if some did not. */
  refusal?: string;
}

/** Enough to single out one bad comment among 25. */
const MOST_REQUESTS = 11;
/** The commit is gone or the conversation is locked, so no part of the review would fare better. */
const HOPELESS = /with 422 .*\b(?:commit|lock)/i;

/**
 * Posts the findings as one review. GitHub refuses a whole review for one comment and does not say which, so a refused
 * review is halved until the good comments are in.
 */
export async function postReview(api: PullApi, self: Identity, commit: string, findings: Finding[]) {
  const result: PostedReview = { landed: new Map(), seen: [] };
  const queue = findings.length > 0 ? [findings] : [];
  let [doubted, cleared] = [false, false];

  const look = async () => {
    result.seen = await ownFindings(self, await api.reviewComments());
    for (const { finding, comment } of result.seen) result.landed.set(finding.id, comment.html_url);
  };

  for (let requests = 0; requests < MOST_REQUESTS && queue.length > 0; requests++) {
    const group = (queue.shift() ?? []).filter(({ id }) => !result.landed.has(id));
    if (group.length === 0) continue;
    try {
      const body = withMarker(REVIEW_MARKER, reviewComment(group, commit));
      const { url, author } = await api.addReview(commit, body, group.map(toComment));
      if (author) self.learn(author);
      result.url ??= url;
      for (const { id } of group) result.landed.set(id, url);
    } catch (error) {
      if (!isUncertain(error) && !hasStatus(error, 422)) throw error;
      const { message, status } = error as GitHubError;
      result.refusal = message;
      if (status !== 422) {
        await sleep(SETTLE_MS);
        await look();
        if (!doubted) queue.unshift(group);
        doubted = true;
      } else if (/pending review/i.test(message)) {
        if (cleared || !(await clearLeftover(api, self))) break;
        queue.unshift(group);
        cleared = true;
      } else if (group.length > 1 && !HOPELESS.test(message)) {
        const middle = Math.ceil(group.length / 2);
        queue.push(group.slice(0, middle), group.slice(middle));
      }
    }
  }

  // The answer names the review but not its comments. Without their own links, the review's will do.
  if (result.url) await look().catch(() => {});
  return result;
}

function toComment(finding: Finding): InlineComment {
  const { path, startLine, line, side } = finding;
  const range = startLine < line && { start_line: startLine, start_side: side };
  return { path, line, side, ...range, body: withMarker(findingMarker(finding), inlineComment(finding)) };
}

/** A draft review blocks its author's next. Under a personal token it may be that person's work, and is left alone. */
async function clearLeftover(api: PullApi, self: Identity): Promise<boolean> {
  const [draft] = await self.own((await api.reviews()).filter(({ state }) => state === 'PENDING'));
  if (!draft || (draft.user?.type !== 'Bot' && markerKind(draft.body) !== 'review')) return false;
  await api.deletePendingReview(Number(draft.id));
  return true;
}
