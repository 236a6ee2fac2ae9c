import type { Finding } from '../../core/finding.ts';
import { inlineComment, reviewComment } from '../../report/comments.ts';
import { findingsIn } from '../shared/conversation.ts';
import { type ForgeError, hasStatus, isUncertain } from '../shared/errors.ts';
import type { OwnThread, PostedFindings } from '../shared/host.ts';
import { findingMarker, markerKind, REVIEW_MARKER, withMarker } from '../shared/markers.ts';
import { waitForWrite } from '../shared/write.ts';
import type { Identity } from './identity.ts';
import type { InlineComment, PullApi } from './pull.ts';

/** Enough to single out one bad comment among 25. */
const MOST_REQUESTS = 11;
/** The commit is gone or the conversation is locked, so no part of the review would be accepted. */
const WHOLE_REVIEW_REFUSED = /with 422 .*\b(?:commit|lock)/i;
/** It usually goes away, but one comment can also cause it every time. */
const INTERNAL_ERROR = /with 422 .*internal error/i;

/**
 * Posts the findings as one review. GitHub refuses a whole review for one comment and does not say which, so a refused
 * review is halved until the good comments are in.
 */
export async function postReview(
  api: PullApi,
  self: Identity,
  commit: string,
  findings: Finding[],
  readThreads: () => Promise<OwnThread[]>,
): Promise<PostedFindings> {
  const result: PostedFindings = { urls: new Map(), threads: [] };
  const queue = findings.length > 0 ? [findings] : [];
  let retries = 0;
  let draftDeleted = false;

  const findPosted = async () => {
    result.threads = await readThreads();
    for (const { finding, thread } of findingsIn(result.threads)) result.urls.set(finding.id, thread.url);
  };

  for (let requests = 0; requests < MOST_REQUESTS && queue.length > 0; requests++) {
    const group = (queue.shift() ?? []).filter(({ id }) => !result.urls.has(id));
    if (group.length === 0) continue;
    try {
      const body = withMarker(REVIEW_MARKER, reviewComment(group, commit));
      const { url, author } = await api.addReview(commit, body, group.map(toComment));
      if (author) self.learn(author);
      result.url ??= url;
      for (const { id } of group) result.urls.set(id, url);
    } catch (error) {
      if (!isUncertain(error) && !hasStatus(error, 422)) throw error;
      const { message, status } = error as ForgeError;
      result.refusal = message;
      if (status !== 422) {
        await waitForWrite();
        await findPosted();
        const isInternal = INTERNAL_ERROR.test(message);
        if (retries++ < (isInternal ? 2 : 1)) queue.unshift(group);
        else if (isInternal) queue.push(...halves(group));
      } else if (/pending review/i.test(message)) {
        if (draftDeleted || !(await deleteOwnDraft(api, self))) break;
        queue.unshift(group);
        draftDeleted = true;
      } else if (!WHOLE_REVIEW_REFUSED.test(message)) {
        queue.push(...halves(group));
      }
    }
  }

  // The answer names the review but not its comments. Without their own links, the review's link is used.
  if (result.url) await findPosted().catch(() => {});
  return result;
}

function halves(group: Finding[]): Finding[][] {
  const middle = Math.ceil(group.length / 2);
  return group.length > 1 ? [group.slice(0, middle), group.slice(middle)] : [];
}

function toComment(finding: Finding): InlineComment {
  const { path, startLine, line, side } = finding;
  const range = startLine < line && { start_line: startLine, start_side: side };
  return { path, line, side, ...range, body: withMarker(findingMarker(finding), inlineComment(finding)) };
}

/** A draft review blocks its author's next. Under a personal token it may be that person's work, and is left alone. */
async function deleteOwnDraft(api: PullApi, self: Identity): Promise<boolean> {
  const [draft] = await self.own((await api.reviews()).filter(({ state }) => state === 'PENDING'));
  if (!draft || (draft.user?.type !== 'Bot' && markerKind(draft.body) !== 'review')) return false;
  await api.deletePendingReview(Number(draft.id));
  return true;
}
