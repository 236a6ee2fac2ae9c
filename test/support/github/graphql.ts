import { readFileSync } from 'node:fs';
import { buildClientSchema, graphql } from 'graphql';
import { permits } from './http.ts';

// The package exports only its entry point, which is several times slower to load than this file.
const file = new URL('../../../node_modules/@octokit/graphql-schema/schema.json', import.meta.url);
const schema = buildClientSchema(JSON.parse(readFileSync(file, 'utf8')), { assumeValid: true });

/** Runs the query against GitHub's published schema. As there, errors come with status 200. */
export async function answerGraphql({ github, token, body }) {
  const rootValue = {
    viewer: { login: token.login },
    repository({ owner, name }) {
      const repository = github.repositories.get(`${owner}/${name}`);
      if (!repository || !permits(token, repository, 'pull_requests: read')) throw forbidden();
      return {
        pullRequest: ({ number }) => pullRequest(repository.pulls.get(number), token),
        collaborators({ login }) {
          const role = repository.collaborators[login];
          return { edges: role ? [{ permission: role.toUpperCase(), node: { login } }] : [] };
        },
      };
    },
    node({ id }) {
      const pulls = [...github.repositories.values()].flatMap(({ pulls }) => [...pulls.values()]);
      const pull = pulls.find(({ comments }) => comments.some(({ node_id }) => node_id === id));
      if (!pull || !permits(token, pull.repository, 'pull_requests: read')) throw forbidden();
      // Despite its name, `diff` holds the whole text. The newest comes first.
      const edits = (pull.versions.get(Number(id.slice(2))) ?? []).map((diff) => ({ diff })).reverse();
      return { __typename: 'IssueComment', userContentEdits: connection(edits) };
    },
    resolveReviewThread({ input }) {
      const [fullName, number, id] = Buffer.from(input.threadId, 'base64').toString().split(' ');
      const pull = github.repositories.get(fullName).pulls.get(Number(number));
      const first = pull.reviewComments.find((comment) => comment.id === Number(id));
      if (!mayResolve(token, pull)) throw forbidden();
      pull.resolve(first, token.login);
      return { thread: thread(pull, first, token) };
    },
  };
  return { body: await graphql({ schema, rootValue, source: body.query, variableValues: body.variables }) };
}

function pullRequest(pull, token) {
  const firsts = pull.reviewComments.filter((comment) => !comment.in_reply_to_id);
  return { reviewThreads: connection(firsts.map((first) => thread(pull, first, token))) };
}

function thread(pull, first, token) {
  const login = pull.resolved.get(first.id);
  const comments = pull.reviewComments.filter(({ id, in_reply_to_id }) => (in_reply_to_id ?? id) === first.id);
  return {
    id: Buffer.from(`${pull.repository.fullName} ${pull.number} ${first.id}`).toString('base64'),
    isResolved: Boolean(login),
    resolvedBy: login && { login },
    viewerCanResolve: !login && mayResolve(token, pull),
    comments: connection(comments.map(({ id, node_id }) => ({ id: node_id, fullDatabaseId: String(id) }))),
  };
}

const mayResolve = (token, pull) => permits(token, pull.repository, 'contents: write');
const forbidden = () => new Error('Resource not accessible by integration');

function connection(nodes) {
  return ({ first, after }) => {
    if (!(first >= 1 && first <= 100)) throw new Error('You must provide a `first` value between 1 and 100.');
    const start = Number(after ?? 0);
    const pageInfo = { hasNextPage: start + first < nodes.length, endCursor: String(start + first) };
    return { nodes: nodes.slice(start, start + first), pageInfo };
  };
}
