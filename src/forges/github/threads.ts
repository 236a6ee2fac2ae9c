import type { PullApi } from './pull.ts';

/** What only GraphQL knows about a review thread. */
export interface Thread {
  id: string;
  isResolved: boolean;
  resolvedBy: { login: string } | null;
  viewerCanResolve: boolean;
  comments: { nodes: ({ id: string } | null)[] };
}

export interface Threads {
  /** Whose token it is. */
  viewer: string;
  /** By the node id of each thread's first comment. */
  byComment: Map<string | undefined, Thread>;
}

interface Page {
  viewer: { login: string };
  repository: {
    pullRequest: { reviewThreads: { nodes: Thread[]; pageInfo: { hasNextPage: boolean; endCursor: string } } };
  };
}

const THREADS = `query ($owner: String!, $repo: String!, $number: Int!, $after: String) {
  viewer { login }
  repository(owner: $owner, name: $repo) {
    pullRequest(number: $number) {
      reviewThreads(first: 100, after: $after) {
        nodes { id isResolved resolvedBy { login } viewerCanResolve comments(first: 1) { nodes { id } } }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
}`;

const RESOLVE = 'mutation ($threadId: ID!) { resolveReviewThread(input: { threadId: $threadId }) { thread { id } } }';

/**
 * Returns a function that reads the threads. When it fails, it gives the error and what it read the time before, so
 * that a resolved thread does not seem to have been opened again during a review.
 */
export function threadReader(api: PullApi): () => Promise<{ states?: Threads; error?: unknown }> {
  let states: Threads | undefined;
  return async () => {
    try {
      states = await readThreads(api);
      return { states };
    } catch (error) {
      return { states, error };
    }
  };
}

async function readThreads(api: PullApi): Promise<Threads> {
  const byComment: Threads['byComment'] = new Map();
  for (let after: string | undefined; ; ) {
    const { viewer, repository }: Page = await api.graphql(THREADS, { ...api.ref, after });
    const { nodes, pageInfo } = repository.pullRequest.reviewThreads;
    for (const thread of nodes) byComment.set(thread.comments.nodes[0]?.id, thread);
    if (!pageInfo.hasNextPage) return { viewer: viewer.login, byComment };
    after = pageInfo.endCursor;
  }
}

/** Whether it worked. */
export function resolveThread(api: PullApi, { id }: Thread): Promise<boolean> {
  return api.graphql(RESOLVE, { threadId: id }).then(Boolean, () => false);
}
