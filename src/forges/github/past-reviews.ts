import pLimit from 'p-limit';
import { UsageError } from '../../core/errors.ts';
import type { Finding } from '../../core/finding.ts';
import type { Report } from '../../core/report.ts';
import { lazy, memoized } from '../../util/lazy.ts';
import { grouped } from '../../util/plural.ts';
import { readConversation } from '../shared/conversation.ts';
import { isAccessError } from '../shared/errors.ts';
import type { ChangeStatus } from '../shared/host.ts';
import { markerKind, readAnswer } from '../shared/markers.ts';
import type { GitHubAccess } from './access.ts';
import { createClient } from './client.ts';
import { ownComments, pullComments } from './comments.ts';
import { Identity, isBot } from './identity.ts';
import { type IssueComment, PullApi, type ReviewComment } from './pull.ts';
import { pullNumberOf, reasonsAgainst } from './reasons.ts';
import type { RepositoryRef } from './url.ts';

/** What one account's comments on one pull request say. */
export interface PastReview {
  number: number;
  /** `reason` is what someone with write access said against a dismissed finding. It is not masked. */
  findings: (Finding & { reason?: string })[];
  usage?: Report['usage'];
  /** The usage of each answer to a question. */
  answers: Report['usage'][];
}

interface PullComments {
  comments: IssueComment[];
  reviewComments: ReviewComment[];
}

interface Reader {
  since?: Date;
  mayWrite(login: string): Promise<boolean>;
  warnings: Set<string>;
}

const PULLS_AT_ONCE = 4;
const ACCESS_UNKNOWN =
  'GitHub would not say who has write access, so some dismissals and reasons are missing. Set GITHUB_TOKEN to a token with write access.';
/** Stands for a pull request whose author is not needed, because nobody has replied or reacted. */
const UNREAD_STATUS: ChangeStatus = { url: '', open: false, head: '', author: '', updatedAt: '' };

/**
 * The reviews in a repository. The person who asks is rarely the account that posted, so a marker counts if a bot, that
 * person, or someone with write access wrote it.
 */
export async function readPastReviews(
  access: GitHubAccess,
  repository: RepositoryRef,
  since: Date | undefined,
  onProgress: (line: string) => void,
): Promise<{ reviews: PastReview[]; warnings: string[] }> {
  const byPull = await listComments(access, repository, since, onProgress).catch((error) => {
    throw isAccessError(error) ? new UsageError(error.message) : error;
  });
  const warnings = new Set<string>();
  // Neither request is about a pull request.
  const people = new PullApi(access, { ...repository, number: 0 });
  const viewer = lazy(() => people.user().catch(() => undefined));
  const mayWrite = memoized((login: string) =>
    people.mayWrite(login).catch((error) => {
      if (!isAccessError(error)) throw error;
      warnings.add(ACCESS_UNKNOWN);
      return false;
    }),
  );

  let done = 0;
  const reviews = await pLimit(PULLS_AT_ONCE).map([...byPull], async ([number, pull]) => {
    const api = new PullApi(access, { ...repository, number });
    const found: PastReview[] = [];
    for (const login of markerAuthors(pull)) {
      const trusted = isBot({ login }) || login === (await viewer()) || (await mayWrite(login));
      if (trusted) found.push(await readReview(api, login, pull, { since, mayWrite, warnings }));
    }
    onProgress(`Read ${grouped(++done)} of ${grouped(byPull.size)} pull requests`);
    return found;
  });
  return { reviews: reviews.flat(), warnings: [...warnings] };
}

/** Our comments and all replies, by pull request. GitHub's `since` is about the last edit. */
async function listComments(
  access: GitHubAccess,
  repository: RepositoryRef,
  since: Date | undefined,
  onProgress: (line: string) => void,
): Promise<Map<number, PullComments>> {
  const { paginate, rest } = createClient(access);
  const query = { ...repository, per_page: 100, ...(since && { since: since.toISOString() }) };
  let count = 0;
  const keepUseful = <T extends { body?: string }>(page: T[]) => {
    count += page.length;
    onProgress(`Read ${grouped(count)} comments`);
    return page.filter((comment) => markerKind(comment.body) || 'in_reply_to_id' in comment);
  };
  const [comments, reviewComments] = await Promise.all([
    paginate(rest.issues.listCommentsForRepo, query, ({ data }) => keepUseful(data)),
    paginate(rest.pulls.listReviewCommentsForRepo, query, ({ data }) => keepUseful(data)),
  ]);

  const byPull = new Map<number, PullComments>();
  const pullOf = (comment: IssueComment | ReviewComment) => {
    const pull = byPull.get(pullNumberOf(comment)) ?? { comments: [], reviewComments: [] };
    byPull.set(pullNumberOf(comment), pull);
    return pull;
  };
  for (const comment of comments) pullOf(comment).comments.push(comment);
  for (const comment of reviewComments) pullOf(comment).reviewComments.push(comment);
  return byPull;
}

function markerAuthors({ comments, reviewComments }: PullComments): Set<string> {
  return new Set([...comments, ...reviewComments].flatMap(({ body, user }) => (markerKind(body) && user?.login) || []));
}

/** A finding's status is worked out exactly as the next review would do it. */
async function readReview(api: PullApi, login: string, pull: PullComments, reader: Reader): Promise<PastReview> {
  const { comments, reviewComments } = pull;
  const { since, mayWrite } = reader;
  const self = new Identity(api);
  self.learn(login);
  const readComments = () => ownComments(api, self, comments, reviewComments);
  const host = { ...pullComments(api, self), readComments, mayWrite };
  const discussed = reviewComments.some(({ in_reply_to_id, reactions }) => in_reply_to_id || reactions?.['-1']);
  const conversation = await readConversation(host, discussed ? host.readStatus() : UNREAD_STATUS);
  const { state, inline, summaries, warnings } = conversation;
  for (const warning of warnings) reader.warnings.add(`${warning} Their findings may be counted as open.`);

  const isRecent = (comment?: { created_at: string }) => !since || new Date(comment?.created_at ?? 0) >= since;
  const summary = comments.find(({ id }) => id === summaries[0]?.id);
  const findings: PastReview['findings'] = [];
  for (const finding of conversation.findings) {
    const first = reviewComments.find(({ id }) => id === inline.get(finding.id)?.thread.id);
    // Under an older summary, an inline finding with no comment is one that was posted before `since`.
    if (finding.placement === 'inline' && !isRecent(first ?? summary)) continue;
    const reason = first && finding.status === 'dismissed' ? await reasonFor(first, reviewComments, reader) : undefined;
    findings.push({ ...finding, reason });
  }

  const own = await self.own([...comments, ...reviewComments].filter(isRecent));
  const answers = own.flatMap(({ body = '' }) => readAnswer(body)?.usage ?? []);
  return { number: api.ref.number, findings, usage: state.total ?? state.last?.usage, answers };
}

async function reasonFor(first: ReviewComment, all: ReviewComment[], { mayWrite }: Reader) {
  for (const { text, login, withdrawn } of reasonsAgainst(first, all)) {
    if (withdrawn || (await mayWrite(login))) return text;
  }
  return undefined;
}
