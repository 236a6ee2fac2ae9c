import { checkPlaces } from './diff.ts';
import { account, checkBody, found, paged, Refusal, unprocessable } from './http.ts';

const REPO = '/repos/{owner}/{repo}';
const PULL = `${REPO}/pulls/{pull_number}`;
const COMMENTS = `${REPO}/issues/{issue_number}/comments`;
const COMMENT = `${REPO}/issues/comments/{comment_id}`;
const REVIEW_COMMENT = `${REPO}/pulls/comments/{comment_id}`;
const READ = 'pull_requests: read';
const WRITE = 'pull_requests: write';

/** `[route, the permission that it needs, handler]`. */
export const ROUTES = [
  ['POST /graphql', 'any token', async (request) => (await import('./graphql.ts')).answerGraphql(request)],
  ['GET /user', 'any token', user],
  [`GET ${REPO}`, 'metadata: read', ({ repository }) => ({ body: repository })],
  [`GET ${REPO}/collaborators/{username}/permission`, 'metadata: read', permission],
  [`GET ${REPO}/compare/{basehead}`, 'contents: read', compare],
  [`GET ${REPO}/pulls`, READ, listPulls],
  [`GET ${PULL}`, READ, ({ pull }) => ({ body: pull.read() })],
  [`GET ${REPO}/pulls/comments`, READ, listInRepository('reviewComments')],
  [`GET ${REPO}/issues/comments`, READ, listInRepository('comments')],
  [`GET ${PULL}/reviews`, READ, listReviews],
  [`POST ${PULL}/reviews`, WRITE, createReview],
  [`DELETE ${PULL}/reviews/{review_id}`, WRITE, deleteReview],
  [`GET ${PULL}/comments`, READ, ({ pull, url }) => paged(pull.reviewComments, url)],
  [`POST ${PULL}/comments/{comment_id}/replies`, WRITE, createReply],
  [`PATCH ${REVIEW_COMMENT}`, WRITE, onComment('reviewComments', edit)],
  [`DELETE ${REVIEW_COMMENT}`, WRITE, onComment('reviewComments', remove)],
  [`GET ${REVIEW_COMMENT}/reactions`, READ, onComment('reviewComments', listReactions)],
  [`GET ${COMMENTS}`, READ, ({ pull, url }) => paged(pull.comments, url)],
  [`POST ${COMMENTS}`, WRITE, ({ pull, token, body }) => ({ status: 201, body: pull.comment(token.login, body.body) })],
  [`PATCH ${COMMENT}`, WRITE, onComment('comments', edit)],
  [`DELETE ${COMMENT}`, WRITE, onComment('comments', remove)],
  [`POST ${COMMENT}/reactions`, WRITE, onComment('comments', react)],
];

function user({ token }) {
  if (token.login.endsWith('[bot]')) throw new Refusal(403, 'Resource not accessible by integration');
  return { body: account(token.login) };
}

function permission({ repository, params }) {
  const role_name = repository.collaborators[params.username] ?? (repository.private ? 'none' : 'read');
  return { body: { role_name, permission: { maintain: 'write', triage: 'read' }[role_name] ?? role_name } };
}

function compare({ repository, params }) {
  try {
    return { body: { merge_base_commit: { sha: repository.mergeBase(...params.basehead.split('...')) } } };
  } catch {
    throw new Refusal(404, 'No common ancestor');
  }
}

function listPulls({ repository, url }) {
  const wanted = url.searchParams.get('state') ?? 'open';
  const pulls = [...repository.pulls.values()].filter(({ state }) => [state, 'all'].includes(wanted));
  return paged(url.searchParams.get('direction') === 'asc' ? pulls : pulls.reverse(), url);
}

function listReviews({ pull, token, url }) {
  const visible = pull.reviews.filter(({ state, user }) => state !== 'PENDING' || user.login === token?.login);
  return paged(visible, url);
}

function createReview({ pull, token, body: review }) {
  const { commit_id = pull.headSha, comments = [] } = review;
  refuseWhilePending(pull, token);
  if (!pull.heads.includes(commit_id)) throw unprocessable('The commitOID is not part of the pull request');
  for (const { body } of [review, ...comments]) checkBody(body);
  checkPlaces(pull, commit_id, comments);
  return { body: pull.review(token.login, review) };
}

function createReply({ pull, token, params, body }) {
  const first = found(pull.reviewComments.find(({ id }) => id === Number(params.comment_id)));
  if (first.in_reply_to_id) throw unprocessable('Replies to replies are not supported');
  refuseWhilePending(pull, token);
  return { status: 201, body: pull.reply(first, token.login, body.body) };
}

function refuseWhilePending(pull, token) {
  if (pull.reviews.some(({ state, user }) => state === 'PENDING' && user.login === token.login)) {
    throw unprocessable('User can only have one pending review per pull request');
  }
}

/** `since` is about the last edit, and `direction` counts only with `sort`. */
function listInRepository(list) {
  return ({ repository, url }) => {
    const { since, sort, direction } = Object.fromEntries(url.searchParams);
    const comments = [...repository.pulls.values()]
      .flatMap((pull) => pull[list])
      .filter(({ updated_at }) => !since || Date.parse(updated_at) >= Date.parse(since))
      .sort((a, b) => a.id - b.id);
    return paged(sort && direction === 'desc' ? comments.reverse() : comments, url);
  };
}

function deleteReview({ pull, token, params }) {
  const review = found(
    pull.reviews.find(({ id, user }) => id === Number(params.review_id) && user.login === token.login),
  );
  if (review.state !== 'PENDING') throw unprocessable('Can not delete a non-pending pull request review');
  pull.remove(review);
  return { body: review };
}

/** A comment's address does not name its pull request. */
function onComment(list, handle) {
  return (request) => {
    const isWanted = ({ id }) => id === Number(request.params.comment_id);
    const pull = found([...request.repository.pulls.values()].find((each) => each[list].some(isWanted)));
    return handle({ ...request, pull, comment: pull[list].find(isWanted) });
  };
}

function edit({ pull, comment, body }) {
  return { body: pull.edit(comment, body.body) };
}

function remove({ pull, comment }) {
  pull.remove(comment);
  return { status: 204 };
}

function react({ pull, comment, token, body }) {
  return { status: 201, body: pull.react(comment, token.login, body.content) };
}

function listReactions({ pull, comment, url }) {
  const wanted = url.searchParams.get('content');
  const matches = ({ commentId, content }) => commentId === comment.id && content === (wanted ?? content);
  return paged(pull.reactions.filter(matches), url);
}
