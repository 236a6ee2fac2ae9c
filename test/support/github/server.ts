import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { serveGit } from './git.ts';
import { found, matcher, permits, Refusal, sees } from './http.ts';
import { FakeRepository } from './repository.ts';
import { ROUTES } from './routes.ts';

const DEPRECATION = { deprecation: 'Tue, 10 Mar 2026 00:00:00 GMT', sunset: 'Fri, 10 Mar 2028 00:00:00 GMT' };

/** A GitHub on loopback that refuses what the real one refuses. It is laid out like an Enterprise Server. */
export class FakeGitHub {
  url = '';
  /** Every API request, as `{ line: 'GET /repos/…', query, body, headers, status }`. */
  requests = [];
  /** Every git request, as `{ path, headers }`. */
  gitRequests = [];
  /** How many of the next git requests get a 403. */
  refuseGit = 0;
  repositories = new Map();
  /** By value. Delete one to let it expire. */
  tokens = new Map();
  /** What a workflow with the recommended permissions gets. */
  token = this.addToken();
  /** The API versions that it has, oldest first. */
  versions = ['2022-11-28', '2026-03-10'];
  folder = mkdtempSync(join(tmpdir(), 'sl-github-'));
  #server = createServer((req, res) => this.#serve(req, res));
  #routes = [];
  #faults = [];
  #gatherings = [];
  #paths;
  #lastId = 3_000_000_000;

  static async start({ apiPath = '/api/v3', graphqlPath = '/api/graphql' } = {}) {
    const github = new FakeGitHub();
    github.#paths = { api: apiPath, graphql: graphqlPath };
    for (const [route, permission, handle] of ROUTES) github.route(route, handle, { permission });
    await once(github.#server.listen(0, '127.0.0.1'), 'listening');
    github.url = `http://127.0.0.1:${github.#server.address().port}`;
    return github;
  }

  /** The variables that point at this server. They hold no token. */
  get env() {
    return {
      GITHUB_SERVER_URL: this.url,
      GITHUB_API_URL: this.url + this.#paths.api,
      GITHUB_GRAPHQL_URL: this.url + this.#paths.graphql,
    };
  }

  /** The requests that change something. */
  get writes() {
    return this.requests.filter(({ line, body }) => !line.startsWith('GET') && !body?.query?.startsWith('query'));
  }

  /** Serves the commits of the git repository in `dir`, which is only read. */
  addRepository(fullName, dir, options = {}) {
    const repository = new FakeRepository(this, fullName, dir, options);
    this.repositories.set(fullName, repository);
    return repository;
  }

  /** `repositories` narrows it to those full names. A login without `[bot]` makes it a personal token. */
  addToken({
    login = 'github-actions[bot]',
    permissions = { contents: 'read', pull_requests: 'write' },
    repositories = undefined,
    value = `ghs_${randomBytes(18).toString('hex')}`,
  } = {}) {
    this.tokens.set(value, { login, permissions, repositories });
    return value;
  }

  /**
   * Adds or replaces a route, spelled as in GitHub's OpenAPI description. `handle` gets `{ github, params, url, body,
   * headers, token, repository, pull }` and gives `{ status?, body?, headers? }`, or throws a `Refusal`. Without a
   * `permission`, checking credentials (an App's JWT, say) is up to it.
   */
  route(route, handle, { permission = undefined } = {}) {
    this.#routes.unshift({ route, match: matcher(route), handle, permission });
  }

  /**
   * Spoils the next `times` requests whose line matches `pattern` and that pass `when`. They get `{ status, body?,
   * headers? }`; or with `drop`, a cut connection; or with `cut`, half a body. `landed` carries the request out first.
   */
  fail(pattern, fault) {
    this.#faults.push({ pattern, times: 1, when: () => true, ...fault });
  }

  /** Holds the first `count` requests whose line matches `pattern` until all have come, so that runs cross. */
  gather(pattern, count = 2) {
    this.#gatherings.push({ pattern, count, waiting: [] });
  }

  nextId() {
    return ++this.#lastId;
  }

  close() {
    this.#server.close().closeAllConnections();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  async #serve(req, res) {
    const url = new URL(req.url, this.url);
    if (url.pathname.includes('.git/')) return serveGit(this, url, req, res);

    const raw = await text(req).catch(() => undefined);
    if (raw === undefined) return;
    const { api, graphql } = this.#paths;
    const inApi = url.pathname.startsWith(`${api}/`) && !url.pathname.endsWith('/graphql');
    const path = url.pathname === graphql ? '/graphql' : inApi ? url.pathname.slice(api.length) : `web:${url.pathname}`;
    const request = {
      line: `${req.method} ${path}`,
      query: Object.fromEntries(url.searchParams),
      body: req.headers['content-type']?.includes('json') && raw ? JSON.parse(raw) : raw || undefined,
      headers: req.headers,
      status: 0,
    };
    this.requests.push(request);
    await this.#gathered(request);

    const fault = this.#faults.find((each) => each.times > 0 && each.pattern.test(request.line) && each.when(request));
    if (fault) fault.times--;
    const real = !fault || fault.landed || fault.cut ? await this.#answer(request, url) : undefined;
    if (fault?.drop) return void res.destroy();

    const { status = 200, headers, body } = fault?.status ? { body: { message: 'Server Error' }, ...fault } : real;
    const json = status === 204 ? '' : JSON.stringify(body ?? {});
    request.status = status;
    const deprecated = this.versions.slice(0, -1).includes(req.headers['x-github-api-version']) && DEPRECATION;
    res.writeHead(status, { 'content-type': 'application/json; charset=utf-8', ...deprecated, ...headers });
    if (fault?.cut) res.write(json.slice(0, json.length / 2), () => res.destroy());
    else res.end(json);
  }

  async #gathered({ line }) {
    const gathering = this.#gatherings.find(
      ({ pattern, count, waiting }) => waiting.length < count && pattern.test(line),
    );
    if (!gathering) return;
    await new Promise((resolve) => {
      if (gathering.waiting.push(resolve) === gathering.count) for (const release of gathering.waiting) release();
    });
  }

  async #answer({ line, body, headers }, url) {
    try {
      const version = headers['x-github-api-version'];
      if (version && !this.versions.includes(version)) {
        throw new Refusal(400, 'Bad Request', `The API version "${version}" is not a supported version.`);
      }
      const { route, match, handle, permission } = found(this.#routes.find(({ match }) => match(line)));
      const params = match(line);
      const token = this.tokens.get(headers.authorization?.replace(/^(?:bearer|token) /i, ''));
      const repository = this.repositories.get(`${params.owner}/${params.repo}`);
      if (permission) authorize(headers, token, repository, permission);

      const number = params.pull_number ?? params.issue_number;
      const pull = number && found(repository?.pulls.get(Number(number)));
      if (body && route.includes(' /') && route !== 'POST /graphql') {
        (await import('./openapi.ts')).checkRequest(route, body);
      }
      return await handle({ github: this, params, url, body, headers, token, repository, pull });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { status: error.status, body: { message: error.message, errors: error.errors } };
    }
  }
}

function authorize(headers, token, repository, permission) {
  if (headers.authorization && !token) throw new Refusal(401, 'Bad credentials');
  if (!token && !permission.endsWith('read')) throw new Refusal(401, 'Requires authentication');
  if (permission === 'any token') return;
  found(repository && (!repository.private || sees(token, repository)));
  if (permission !== 'metadata: read' && !permits(token, repository, permission)) {
    throw new Refusal(403, 'Resource not accessible by integration');
  }
}
