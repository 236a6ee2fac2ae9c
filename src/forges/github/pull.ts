import { memoized } from '../../util/lazy.ts';
import { hasStatus } from '../shared/errors.ts';
import type { GitHubAccess } from './access.ts';
import { type Client, createClient } from './client.ts';
import { GitHubError } from './errors.ts';
import type { PullRef } from './url.ts';

export type Pull = Awaited<ReturnType<PullApi['read']>>;
export type IssueComment = Awaited<ReturnType<PullApi['comments']>>[number];
export type ReviewComment = Awaited<ReturnType<PullApi['reviewComments']>>[number];

export interface InlineComment {
  path: string;
  body: string;
  line: number;
  side: string;
  start_line?: number;
  start_side?: string;
}

const per_page = 100;

/** Every request that is made about one pull request. Lists are read to their last page. */
export class PullApi {
  readonly access: GitHubAccess;
  readonly ref: PullRef;
  readonly #client: Client;
  readonly #rest;
  readonly #repo;
  readonly #pull;
  readonly #issue;

  /** `attempts` is how often a request may be sent. */
  constructor(access: GitHubAccess, { owner, repo, number }: PullRef, attempts?: number) {
    this.access = access;
    this.ref = { owner, repo, number };
    this.#client = createClient(access, attempts);
    this.#rest = this.#client.rest;
    this.#repo = { owner, repo };
    this.#pull = { owner, repo, pull_number: number };
    this.#issue = { owner, repo, issue_number: number };
  }

  async read() {
    return (await this.#rest.pulls.get(this.#pull)).data;
  }

  async mergeBase(base: string, head: string): Promise<string> {
    // The first page carries the patches of up to 300 files. The second names the merge base too.
    const query = { ...this.#repo, basehead: `${base}...${head}`, per_page: 1, page: 2 };
    const { data } = await this.#rest.repos.compareCommitsWithBasehead(query);
    return data.merge_base_commit.sha;
  }

  /** Asks once for each person. */
  readonly mayWrite = memoized((username: string) => this.#askMayWrite(username));

  async user(): Promise<string> {
    return (await this.#rest.users.getAuthenticated()).data.login;
  }

  comments() {
    return this.#client.paginate(this.#rest.issues.listComments, { ...this.#issue, per_page });
  }

  async addComment(body: string): Promise<IssueComment> {
    return (await this.#rest.issues.createComment({ ...this.#issue, body })).data;
  }

  async editComment(comment_id: IssueComment['id'], body: string): Promise<IssueComment> {
    return (await this.#rest.issues.updateComment({ ...this.#repo, comment_id, body })).data;
  }

  async deleteComment(comment_id: IssueComment['id']): Promise<void> {
    await this.#rest.issues.deleteComment({ ...this.#repo, comment_id });
  }

  async react(comment_id: number, content: 'eyes'): Promise<void> {
    await this.#rest.reactions.createForIssueComment({ ...this.#repo, comment_id, content });
  }

  reviews() {
    return this.#client.paginate(this.#rest.pulls.listReviews, { ...this.#pull, per_page });
  }

  /** Creates and submits it in one request, so that no draft is left behind. */
  async addReview(commit_id: string, body: string, comments: InlineComment[]) {
    const review = { ...this.#pull, commit_id, body, comments, event: 'COMMENT' } as const;
    const { data } = await this.#rest.pulls.createReview(review);
    return { url: data.html_url, author: data.user?.login };
  }

  async deletePendingReview(review_id: number): Promise<void> {
    await this.#rest.pulls.deletePendingReview({ ...this.#pull, review_id });
  }

  reviewComments() {
    return this.#client.paginate(this.#rest.pulls.listReviewComments, { ...this.#pull, per_page });
  }

  /** The newest review comments of the whole repository, newest first. It is one request. */
  async recentReviewComments(): Promise<ReviewComment[]> {
    const query = { ...this.#repo, sort: 'created', direction: 'desc', per_page } as const;
    return (await this.#rest.pulls.listReviewCommentsForRepo(query)).data;
  }

  /** `comment_id` must be the first comment of its thread. */
  async addReply(comment_id: ReviewComment['id'], body: string): Promise<ReviewComment> {
    return (await this.#rest.pulls.createReplyForReviewComment({ ...this.#pull, comment_id, body })).data;
  }

  async editReviewComment(comment_id: ReviewComment['id'], body: string): Promise<ReviewComment> {
    return (await this.#rest.pulls.updateReviewComment({ ...this.#repo, comment_id, body })).data;
  }

  async deleteReviewComment(comment_id: ReviewComment['id']): Promise<void> {
    await this.#rest.pulls.deleteReviewComment({ ...this.#repo, comment_id });
  }

  /** The logins of those who gave a review comment a thumbs-down. */
  async thumbsDown(comment_id: ReviewComment['id']): Promise<string[]> {
    const query = { ...this.#repo, comment_id, content: '-1', per_page } as const;
    const reactions = await this.#client.paginate(this.#rest.reactions.listForPullRequestReviewComment, query);
    return reactions.flatMap(({ user }) => user?.login ?? []);
  }

  async graphql<T>(query: string, variables?: Record<string, unknown>): Promise<T> {
    const { data, errors } = await this.partialGraphql<T>(query, variables);
    if (errors?.length || !data) throw new GitHubError(`GitHub's GraphQL said: ${errors?.[0]?.message}`, 200);
    return data;
  }

  /** GraphQL's errors come with status 200, beside the part of the data that it could give. */
  async partialGraphql<T>(query: string, variables = {}): Promise<{ data?: T | null; errors?: { message: string }[] }> {
    const request = { reads: query.startsWith('query') };
    const url = this.access.hosts.graphql;
    return (await this.#client.request({ method: 'POST', url, data: { query, variables }, request })).data;
  }

  async #askMayWrite(username: string): Promise<boolean> {
    try {
      const { data } = await this.#rest.repos.getCollaboratorPermissionLevel({ ...this.#repo, username });
      // Maintain and custom roles are reported as the base role that they include.
      return data.permission === 'admin' || data.permission === 'write';
    } catch (error) {
      if (hasStatus(error, 404)) return false;
      throw error;
    }
  }
}
