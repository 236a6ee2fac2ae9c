import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { answerGit } from '../git-http.ts';
import { FakeMergeRequest, Refusal } from './merge-request.ts';
import { OPEN_ROUTES, ROUTES } from './routes.ts';

export const BOT = 'project_7_bot_4ffca233';

/** A strict GitLab with one project, which serves the objects of `repo` over git's HTTP protocol. */
export class FakeGitLab {
  project = 'acme/backend/shop';
  projectId = 7;
  /** The path under which it is served, such as `/gitlab`. */
  prefix = '';
  private = true;
  /** Refuse to serve a commit by its id, as some mirrors do. */
  refsOnly = false;
  pageSize = 100;
  /** GitLab sends both this and `link`, but a proxy may drop one. */
  pageHeader = 'x-next-page';
  /** The project's setting that resolves a thread when a push changes its line. */
  resolvesOutdated = false;
  /** In milliseconds. Each reading moves it a little, and a test can move it further. */
  clock = Date.UTC(2026, 0, 1);
  /** Access levels: 20 is Reporter, 30 Developer and 40 Maintainer. */
  members = { [BOT]: 30, maintainer: 40, reporter: 20 };
  mergeRequests = [];
  /** Those to the API, each as `{ line, headers }`. */
  requests = [];
  gitRequests = [];
  #tokens = new Map();
  #users = new Map();
  #faults = [];
  #lastId = 100;
  #folder = mkdtempSync(join(tmpdir(), 'sl-gitlab-'));
  #server = createServer((req, res) => this.#serve(req, res));

  static async start(repo, options = {}) {
    const gitlab = Object.assign(new FakeGitLab(), { repo }, options);
    await once(gitlab.#server.listen(0, '127.0.0.1'), 'listening');
    gitlab.url = `http://127.0.0.1:${gitlab.#server.address().port}${gitlab.prefix}`;
    gitlab.env = { GITLAB_URL: gitlab.url, GITLAB_TOKEN: gitlab.addToken() };
    // The refs are ours and the objects are borrowed, so nothing is written to `repo`.
    repo.git('init', '--quiet', '--bare', '--template=', gitlab.#folder);
    const objects = repo.git('rev-parse', '--path-format=absolute', '--git-path', 'objects').trim();
    gitlab.setRef('objects/info/alternates', objects);
    return gitlab;
  }

  get writes() {
    return this.requests.filter(({ line }) => !line.startsWith('GET'));
  }

  close() {
    this.#server.close().closeAllConnections();
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
  }

  nextId() {
    return ++this.#lastId;
  }

  now() {
    this.clock += 20;
    return new Date(this.clock).toISOString();
  }

  user(username) {
    if (!this.#users.has(username)) this.#users.set(username, { id: this.nextId(), username });
    return this.#users.get(username);
  }

  addToken({ username = BOT, scopes = ['api'] } = {}) {
    const secret = `test-token-of-gitlab-${this.nextId()}`;
    this.#tokens.set(secret, { username, scopes });
    return secret;
  }

  /** `source` is a branch of `repo`. For the other fields, see `FakeMergeRequest`. */
  open(fields) {
    const request = new FakeMergeRequest(this, { iid: this.mergeRequests.length + 1, ...fields });
    this.mergeRequests.push(request);
    return request.sync();
  }

  setRef(path, line) {
    mkdirSync(dirname(join(this.#folder, path)), { recursive: true });
    writeFileSync(join(this.#folder, path), `${line}\n`);
  }

  /** Answers the next `times` requests that match with `status`. With `after`, each is carried out first. */
  fail(pattern, { status, times = 1, after = false, headers = {} }) {
    this.#faults.push({ pattern, status, times, after, headers });
  }

  async #serve(req, res) {
    const url = new URL(req.url, this.url);
    const gitRoot = `${this.prefix}/${this.project}.git`;
    if (url.pathname.startsWith(`${gitRoot}/`)) return this.#serveGit(url.pathname.slice(gitRoot.length), req, res);

    const line = `${req.method} ${url.pathname.replace(`${this.prefix}/api/v4/`, '')}`;
    this.requests.push({ line, headers: req.headers });
    const body = await text(req);
    const fault = this.#faults.find((each) => each.times > 0 && each.pattern.test(line));
    if (fault) fault.times--;
    let answer = null;
    try {
      if (!fault || fault.after) answer = this.#route(line, req.headers, url.searchParams, body);
      if (fault) answer = { ...fault, data: { message: `${fault.status} Failed` } };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      answer = { status: error.status, data: { message: error.message } };
    }
    res.writeHead(answer.status, { 'content-type': 'application/json', ...answer.headers });
    res.end(JSON.stringify(answer.data));
  }

  #route(line, headers, query, body) {
    const token = this.#tokens.get(headers['private-token']);
    if (headers['private-token'] && !token) throw new Refusal(401, 'Unauthorized');
    const [, project, iid] = / projects\/([^/]+)(?:\/merge_requests\/(\d+))?/.exec(line) ?? [];
    const visible = !this.private || this.members[token?.username];
    if (project && (![this.project, String(this.projectId)].includes(decodeURIComponent(project)) || !visible))
      throw new Refusal(404, 'Project Not Found');
    const request = this.mergeRequests[iid - 1];
    if (iid && !request) throw new Refusal(404, 'Not found');

    const general = line
      .replace(/projects\/[^/]+\/merge_requests\/\d+/, 'REQUEST')
      .replace(/projects\/[^/]+/, 'PROJECT');
    const route = Object.keys(ROUTES).find((each) => new RegExp(`^${each}$`).test(general));
    if (!route) throw new Refusal(404, 'Not Found');
    if (!token && !OPEN_ROUTES.includes(route)) throw new Refusal(401, 'Unauthorized');
    const scopes = line.startsWith('GET') ? ['api', 'read_api'] : ['api'];
    if (token && !scopes.some((scope) => token.scopes.includes(scope))) throw new Refusal(403, 'insufficient_scope');
    if (body && headers['content-type'] !== 'application/json') throw new Refusal(415, 'Unsupported Media Type');

    const params = new RegExp(route).exec(general).slice(1);
    const data = ROUTES[route]({ gitlab: this, request, token, query, params, body: body && JSON.parse(body) });
    if (Array.isArray(data)) return this.#page(data, query);
    return { status: { POST: 201, DELETE: 204 }[line.split(' ')[0]] ?? 200, data };
  }

  #page(items, query) {
    const [page, size] = [Number(query.get('page') ?? 1), Math.min(query.get('per_page') ?? 20, this.pageSize)];
    const next = { 'x-next-page': page + 1, link: `<${this.url}?page=${page + 1}>; rel="next"` }[this.pageHeader];
    const headers = { [this.pageHeader]: items.length > page * size ? next : '' };
    return { status: 200, headers, data: items.slice((page - 1) * size, page * size) };
  }

  #serveGit(path, req, res) {
    this.gitRequests.push(path);
    const { authorization = '' } = req.headers;
    const [, password] = Buffer.from(authorization.slice(6), 'base64').toString().split(':');
    const scopes = this.#tokens.get(password)?.scopes ?? [];
    if ((authorization || this.private) && !scopes.includes('api') && !scopes.includes('read_repository')) {
      return res.writeHead(401, { 'www-authenticate': 'Basic realm="GitLab"' }).end();
    }
    return answerGit({ folder: this.#folder, path, refsOnly: this.refsOnly }, req, res);
  }
}
