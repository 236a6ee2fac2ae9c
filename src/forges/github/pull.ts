import { memoized } from '../../util/lazy.ts';
import type { GitHubAccess } from './access.ts';
import { type Client, createClient } from './client.ts';
import { GitHubError, hasStatus } from './errors.ts';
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

const PULL = '/repos/{owner}/{repo}/pulls/{pull_number}';
const COMMENTS = '/repos/{owner}/{repo}/issues/{issue_number}/comments';
const COMMENT = '/repos/{owner}/{repo}/issues/comments/{comment_id}';
const REVIEW_COMMENT = '/repos/{owner}/{repo}/pulls/comments/{comment_id}';
const per_page = 100;

/** Every request that is made about one pull request. Lists come whole. */
export class PullApi {
  readonly access: GitHubAccess;
  readonly ref: PullRef;
  readonly #client: Client;
  readonly #repo;
  readonly #pull;
  readonly #issue;

  constructor(access: GitHubAccess, { owner, repo, number }: PullRef) {
    this.access = access;
    this.ref = { owner, repo, number };
    this.#client = createClient(access);
    this.#repo = { owner, repo };
    this.#pull = { owner, repo, pull_number: number };
    this.#issue = { owner, repo, issue_number: number };
  }

  async read() {
    return (await this.#client.request(`GET ${PULL}`, this.#pull)).data;
  }

  async mergeBase(base: string, head: string): Promise<string> {
    // The first page carries the patches of up to 300 files. The second names the merge base too.
    const query = { ...this.#repo, basehead: `${base}...${head}`, per_page: 1, page: 2 };
    const { data } = await this.#client.request('GET /repos/{owner}/{repo}/compare/{basehead}', query);
    return data.merge_base_commit.sha;
  }

  /** Asks once for each person. */
  readonly mayWrite = memoized((username: string) => this.#askMayWrite(username));

  async user(): Promise<string> {
    return (await this.#client.request('GET /user')).data.login;
  }

  comments() {
    return this.#client.paginate(`GET ${COMMENTS}`, { ...this.#issue, per_page });
  }

  async addComment(body: string): Promise<IssueComment> {
    return (await this.#client.request(`POST ${COMMENTS}`, { ...this.#issue, body })).data;
  }

  async editComment(comment_id: IssueComment['id'], body: string): Promise<IssueComment> {
    return (await this.#client.request(`PATCH ${COMMENT}`, { ...this.#repo, comment_id, body })).data;
  }

  async deleteComment(comment_id: IssueComment['id']): Promise<void> {
    await this.#client.request(`DELETE ${COMMENT}`, { ...this.#repo, comment_id });
  }

  async react(comment_id: number, content: 'eyes'): Promise<void> {
    await this.#client.request(`POST ${COMMENT}/reactions`, { ...this.#repo, comment_id, content });
  }

  reviews() {
    return this.#client.paginate(`GET ${PULL}/reviews`, { ...this.#pull, per_page });
  }

  /** Creates and submits it in one request, so that no draft is left behind. */
  async addReview(commit_id: string, body: string, comments: InlineComment[]) {
    const review = { ...this.#pull, commit_id, body, comments, event: 'COMMENT' } as const;
    const { data } = await this.#client.request(`POST ${PULL}/reviews`, review);
    return { url: data.html_url, author: data.user?.login };
  }

  async deletePendingReview(review_id: number): Promise<void> {
    await this.#client.request(`DELETE ${PULL}/reviews/{review_id}`, { ...this.#pull, review_id });
  }

  reviewComments() {
    return this.#client.paginate(`GET ${PULL}/comments`, { ...this.#pull, per_page });
  }

  async editReviewComment(comment_id: ReviewComment['id'], body: string): Promise<void> {
    await this.#client.request(`PATCH ${REVIEW_COMMENT}`, { ...this.#repo, comment_id, body });
  }

  async deleteReviewComment(comment_id: ReviewComment['id']): Promise<void> {
    await this.#client.request(`DELETE ${REVIEW_COMMENT}`, { ...this.#repo, comment_id });
  }

  /** The logins of those who gave a review comment a thumbs-down. */
  async thumbsDown(comment_id: ReviewComment['id']): Promise<string[]> {
    const query = { ...this.#repo, comment_id, content: '-1', per_page } as const;
    const reactions = await this.#client.paginate(`GET ${REVIEW_COMMENT}/reactions`, query);
    return reactions.flatMap(({ user }) => user?.login ?? []);
  }

  async graphql<T>(query: string, variables: Record<string, unknown> = {}): Promise<T> {
    const request = { reads: query.startsWith('query') };
    const url = this.access.hosts.graphql;
    const { data } = await this.#client.request({ method: 'POST', url, data: { query, variables }, request });
    // GraphQL's errors come with status 200.
    if (data.errors?.length || !data.data)
      throw new GitHubError(`GitHub's GraphQL said: ${data.errors?.[0]?.message}`, 200);
    return data.data;
  }

  async #askMayWrite(username: string): Promise<boolean> {
    try {
      const route = 'GET /repos/{owner}/{repo}/collaborators/{username}/permission';
      const { data } = await this.#client.request(route, { ...this.#repo, username });
      // Maintain and custom roles are reported as the base role that they include.
      return data.permission === 'admin' || data.permission === 'write';
    } catch (error) {
      if (hasStatus(error, 404)) return false;
      throw error;
    }
  }
}
