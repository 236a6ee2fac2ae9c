import type { OwnComment } from '../shared/host.ts';
import { refreshSummary } from '../shared/summary.ts';
import { pullComments } from './comments.ts';
import type { Identity } from './identity.ts';
import type { PullApi } from './pull.ts';

const MOST_ROUNDS = 3;

/** Despite its name, `diff` is the whole text of a version. The newest comes first. */
const VERSIONS =
  'query ($id: ID!) { node(id: $id) { ... on IssueComment { userContentEdits(first: 2) { nodes { diff } } } } }';

interface Versions {
  node: { userContentEdits: { nodes: { diff: string | null }[] } | null } | null;
}

/** Brings the summary up to date after a withdrawal. It looks again after writing, since a review may write it too. */
export async function showWithdrawal(api: PullApi, self: Identity): Promise<void> {
  const host = pullComments(api, self);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const wasUpToDate = await refreshSummary(host, (summary, body) => editUnlessChanged(api, summary, body));
    if (wasUpToDate) return;
  }
}

/**
 * GitHub has no conditional edit. Its edit history, where it gives one, shows whether we replaced a newer text.
 * That text is then put back.
 */
async function editUnlessChanged(api: PullApi, summary: OwnComment, body: string): Promise<void> {
  const { node_id: id } = await api.editComment(summary.id, body);
  const history = await api.graphql<Versions>(VERSIONS, { id }).catch(() => undefined);
  const [latest, replaced] = history?.node?.userContentEdits?.nodes.map(({ diff }) => diff) ?? [];
  if (latest === body && replaced && replaced !== summary.body) await api.editComment(summary.id, replaced);
}
