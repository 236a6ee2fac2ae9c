/** Thrown by a route to answer with an error in GitHub's shape. */
export class Refusal extends Error {
  status: number;
  errors?: unknown;

  constructor(status, message, errors?) {
    super(message);
    this.status = status;
    this.errors = errors;
  }
}

export function found(value) {
  if (!value) throw new Refusal(404, 'Not Found');
  return value;
}

export const unprocessable = (...errors) => new Refusal(422, 'Unprocessable Entity', errors);

export function checkBody(body) {
  if (!body?.trim()) throw unprocessable("Body can't be blank");
  if ([...body].length > 65_536) throw unprocessable('Body is too long (maximum is 65536 characters)');
  return body;
}

/** One page of a list, with the link to the next. */
export function paged(items, url) {
  const size = Math.min(Number(url.searchParams.get('per_page') ?? 30), 100);
  const page = Number(url.searchParams.get('page') ?? 1);
  const next = new URL(url);
  next.searchParams.set('page', String(page + 1));
  const headers = page * size < items.length ? { link: `<${next}>; rel="next"` } : {};
  return { headers, body: items.slice((page - 1) * size, page * size) };
}

/** Turns `GET /a/{b}` into a function that gives the parameters of a request that matches. */
export function matcher(route) {
  const pattern = new RegExp(`^${route.replace(/\{(\w+)\}/g, '(?<$1>[^/]+)')}$`);
  return (line) => {
    const match = pattern.exec(line);
    if (!match) return undefined;
    return Object.fromEntries(
      Object.entries(match.groups ?? {}).map(([key, value]) => [key, decodeURIComponent(value)]),
    );
  };
}

export const account = (login) => ({ login, type: login.endsWith('[bot]') ? 'Bot' : 'User' });

/** Whether a token, or nobody, has a permission such as `contents: read` on a repository. */
export function permits(token, repository, permission) {
  const [name, level] = permission.split(': ');
  if (!repository.private && level === 'read') return true;
  return sees(token, repository) && [level, 'write'].includes(token.permissions[name]);
}

export const sees = (token, repository) =>
  Boolean(token) && (!token.repositories || token.repositories.includes(repository.fullName));
