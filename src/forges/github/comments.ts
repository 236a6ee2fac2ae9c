import { UsageError } from '../../core/errors.ts';
import { hasStatus, isUncertain } from '../shared/errors.ts';
import type { ChangeStatus, CommentHost, OwnComment, OwnComments, OwnThread } from '../shared/host.ts';
import { markerKind } from '../shared/markers.ts';
import { Identity, sameAccount } from './identity.ts';
import type { IssueComment, Pull, PullApi, ReviewComment } from './pull.ts';
import { postReview } from './review.ts';
import { resolveThread, type Threads, threadReader } from './threads.ts';

/** The comments on a pull request. Summaries are issue comments, and findings are review comments. */
export function pullComments(api: PullApi, self = new Identity(api)): CommentHost {
  const { access, ref } = api;
  const readStates = threadReader(api);
  return {
    noun: 'pull request',
    readStatus: async () => statusOf(await api.read()),
    async readComments() {
      const [comments, reviewComments] = await Promise.all([api.comments(), api.reviewComments()]);
      return ownComments(api, self, comments, reviewComments, readStates);
    },
    async readSummaries() {
      const comments = await api.comments();
      if (comments.some(isSummary) && !(await access.token())) {
        throw new UsageError("Set GITHUB_TOKEN to tell whether the review that is there is this account's own.");
      }
      return ownSummaries(api, self, comments);
    },
    async addSummary(body) {
      const added = await api.addComment(body);
      if (added.user) self.learn(added.user.login);
      return toSummary(api, added);
    },
    postFindings: (revision, findings) =>
      postReview(api, self, revision, findings, async () => ownThreads(api, self, await api.reviewComments())),
    mayWrite: api.mayWrite,
    codeUrl: (revision, path, { startLine, line }) =>
      `${access.hosts.server}/${ref.owner}/${ref.repo}/blob/${revision}/${path}#L${startLine}-L${line}`,
  };
}

/** Picks ours from all the comments of a pull request, and asks which of their threads are resolved. */
export async function ownComments(
  api: PullApi,
  self: Identity,
  comments: IssueComment[],
  reviewComments: ReviewComment[],
  readStates = threadReader(api),
): Promise<OwnComments> {
  const { states, error } = reviewComments.some(opensFinding) ? await readStates() : {};
  if (states) self.learn(states.viewer);
  return {
    summaries: await ownSummaries(api, self, comments),
    threads: await ownThreads(api, self, reviewComments, states),
    commentCounts: [comments.length, reviewComments.length],
    warnings: error ? ['GitHub would not say which threads are resolved.'] : [],
    threadsError: isUncertain(error) || hasStatus(error, 429) ? error : undefined,
  };
}

export function statusOf(pull: Pull): ChangeStatus {
  return {
    url: pull.html_url,
    open: pull.state === 'open',
    head: pull.head.sha,
    author: pull.user?.login ?? '',
    updatedAt: pull.updated_at,
    commentCounts: [pull.comments, pull.review_comments],
  };
}

const isSummary = ({ body }: IssueComment) => markerKind(body) === 'summary';
export const opensFinding = ({ body, in_reply_to_id }: ReviewComment) =>
  !in_reply_to_id && markerKind(body) === 'finding';

async function ownSummaries(api: PullApi, self: Identity, comments: IssueComment[]): Promise<OwnComment[]> {
  return (await self.own(comments.filter(isSummary))).map((comment) => toSummary(api, comment));
}

function toSummary(api: PullApi, { id, html_url, body = '' }: IssueComment): OwnComment {
  return {
    id: Number(id),
    url: html_url,
    body,
    edit: (text) => api.editComment(id, text),
    delete: () => api.deleteComment(id),
  };
}

async function ownThreads(api: PullApi, self: Identity, all: ReviewComment[], states?: Threads): Promise<OwnThread[]> {
  return (await self.own(all.filter(opensFinding))).map(({ id, node_id, html_url, body, line, user, reactions }) => {
    const state = states?.byComment.get(node_id);
    const resolvedByUs = user?.type === 'Bot' && state?.resolvedBy && sameAccount(user.login, state.resolvedBy.login);
    return {
      id: Number(id),
      url: html_url,
      body,
      line: line ?? undefined,
      ...(state?.isResolved && { resolvedBy: resolvedByUs ? 'reviewer' : 'person' }),
      replies: all
        .filter((reply) => reply.in_reply_to_id === id)
        .map((reply) => ({
          id: String(reply.id),
          author: reply.user?.login ?? '',
          body: reply.body,
          byBot: reply.user?.type === 'Bot',
          byOurAccount: reply.user?.login === user?.login,
        })),
      edit: (text) => api.editReviewComment(id, text),
      delete: () => api.deleteReviewComment(id),
      // Resolving takes `contents: write`, which a reviewer is better off without.
      resolve: async () => state?.viewerCanResolve === true && resolveThread(api, state),
      thumbsDown: async () => (reactions?.['-1'] ? api.thumbsDown(id) : []),
    };
  });
}
