import type { DeclinedFinding } from '../../core/forge.ts';
import { isMarkedFixed } from '../../report/comments.ts';
import { readFinding, splitMarker } from '../shared/markers.ts';
import { opensFinding } from './comments.ts';
import type { Identity } from './identity.ts';
import { PullApi } from './pull.ts';
import { pullNumberOf, reasonsAgainst } from './reasons.ts';

/** What GitHub said about who we are, and about who has write access. Either may be missing. */
interface Accounts {
  viewer?: string;
  mayWrite: Map<string, boolean>;
}

interface Roles {
  viewer?: { login: string };
  repository?: Record<string, { edges?: { permission: string }[] } | null> | null;
}

/** Maintain and custom roles include the write role. */
const WRITE_ROLES = ['ADMIN', 'MAINTAIN', 'WRITE'];
/** These count where GitHub does not give a person's role. They leave out strangers, but not a member who only reads. */
const TEAM_ASSOCIATIONS = ['OWNER', 'MEMBER', 'COLLABORATOR'];

/**
 * Our findings on `paths` that were declined or withdrawn in other pull requests, newest first. It takes one request,
 * and a second if there are any. A review does not wait for a hint, so neither is tried again. Only if GraphQL refuses
 * the second as a whole, and our login is unknown, is that asked for in a third.
 */
export async function recallDeclined(
  { access, ref }: PullApi,
  self: Identity,
  paths: string[],
): Promise<DeclinedFinding[]> {
  const api = new PullApi(access, ref, 1);
  const comments = await api.recentReviewComments();
  const wanted = new Set(paths);
  const threads = comments
    .filter((comment) => opensFinding(comment) && pullNumberOf(comment) !== ref.number)
    .filter(({ body }) => !isMarkedFixed(splitMarker(body).text))
    .flatMap((first) => {
      const finding = readFinding(first.body);
      const reasons = finding && wanted.has(finding.path) ? reasonsAgainst(first, comments) : [];
      return finding && first.user && reasons.length > 0 ? { user: first.user, finding, reasons } : [];
    });
  if (threads.length === 0) return [];

  const allOurs = threads.every(({ user }) => user.login === access.login);
  const people = threads.flatMap(({ reasons }) => (reasons[0]?.withdrawn ? [] : reasons.map(({ login }) => login)));
  const { viewer, mayWrite } = await askAbout(api, [...new Set(people)], allOurs || self.isKnown);
  if (viewer) self.learn(viewer);

  return (allOurs ? threads : await self.own(threads)).flatMap(({ finding: { path, title, body }, reasons }) => {
    const reason = reasons.find(
      ({ withdrawn, login, association }) =>
        withdrawn || (mayWrite.get(login) ?? TEAM_ASSOCIATIONS.includes(association)),
    );
    return reason ? { path, title, body, reason: reason.text, withdrawn: reason.withdrawn } : [];
  });
}

/** Makes at most one request. REST can answer for one person. GraphQL can answer for many, and name our account too. */
async function askAbout(api: PullApi, logins: string[], knowsSelf: boolean): Promise<Accounts> {
  try {
    if (!knowsSelf || logins.length > 1) return await askGraphql(api, logins);
    const [login] = logins;
    return { mayWrite: new Map(login ? [[login, await api.mayWrite(login)]] : []) };
  } catch {
    return { mayWrite: new Map() };
  }
}

async function askGraphql(api: PullApi, logins: string[]): Promise<Accounts> {
  const quote = JSON.stringify;
  const fields = logins.map(
    (login, index) => `p${index}: collaborators(login: ${quote(login)}, first: 1) { edges { permission } }`,
  );
  const repository = `repository(owner: ${quote(api.ref.owner)}, name: ${quote(api.ref.repo)}) { ${fields.join(' ')} }`;
  const { data } = await api.partialGraphql<Roles>(`query { viewer { login } ${fields.length > 0 ? repository : ''} }`);

  const mayWrite = new Map<string, boolean>();
  for (const [index, login] of logins.entries()) {
    const roles = data?.repository?.[`p${index}`]?.edges?.map(({ permission }) => permission);
    if (roles)
      mayWrite.set(
        login,
        WRITE_ROLES.some((role) => roles.includes(role)),
      );
  }
  return { viewer: data?.viewer?.login, mayWrite };
}
