import type { Identity } from './identity.ts';
import type { PullApi } from './pull.ts';

/** Maintain and custom roles include the write role. */
const WRITE_ROLES = ['ADMIN', 'MAINTAIN', 'WRITE'];
/** Where GraphQL will not answer, each person costs a request. */
const MOST_PEOPLE_ASKED_SINGLY = 3;

interface Roles {
  viewer: { login: string };
  repository: Record<string, { edges: { permission: string }[] }>;
}

export const isBot = (user: { login: string; type?: string } | null): boolean =>
  user?.type === 'Bot' || Boolean(user?.login.endsWith('[bot]'));

/** Those of `logins` who have write access. One request asks about them all, and also tells `self` who we are. */
export async function writersAmong(api: PullApi, self: Identity, logins: string[]): Promise<Set<string>> {
  if (logins.length === 0) return new Set();
  if (logins.length > 1 || !self.isKnown) {
    const writers = await askGraphql(api, self, logins).catch(() => undefined);
    if (writers) return new Set(writers);
  }
  const asked = logins.slice(0, MOST_PEOPLE_ASKED_SINGLY);
  const answers = await Promise.all(asked.map((login) => api.mayWrite(login).catch(() => false)));
  return new Set(asked.filter((_, index) => answers[index]));
}

async function askGraphql(api: PullApi, self: Identity, logins: string[]): Promise<string[] | undefined> {
  const fields = logins.map(
    (login, index) => `p${index}: collaborators(login: ${JSON.stringify(login)}, first: 1) { edges { permission } }`,
  );
  const query = `query ($owner: String!, $repo: String!) {
    viewer { login }
    repository(owner: $owner, name: $repo) { ${fields.join(' ')} }
  }`;
  const { viewer, repository } = await api.graphql<Roles>(query, { owner: api.ref.owner, repo: api.ref.repo });
  self.learn(viewer.login);
  const roles = logins.map((_, index) => repository[`p${index}`]?.edges);
  if (roles.includes(undefined)) return undefined;
  return logins.filter((_, index) => roles[index]?.some(({ permission }) => WRITE_ROLES.includes(permission)));
}
