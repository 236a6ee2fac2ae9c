import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { serveGit } from '../github/git.ts';
import { cleanEnv, tempDir } from '../repo.ts';
import { FakeProposal } from './proposal.ts';
import { route } from './routes.ts';
import { authenticate, parseParameters, Refusal } from './wire.ts';

/** A Launchpad with one project, `shop`. Its API is on one loopback origin; its file store and git are on another. */
export class FakeLaunchpad {
  root = '';
  filesUrl = '';
  /** Every API request, as `{ line: 'POST ~ada/… createComment', parameters, headers }`. */
  requests = [];
  /** Every request to the other origin, as `{ path, headers }`. */
  fileRequests = [];
  gitRequests = [];
  proposals = [];
  /** By unique name. Set `private`, or `refsOnly` to refuse a commit that is asked for by its id. */
  repositories = new Map();
  accounts = [];
  pageSize = 2;
  #folder = tempDir();
  #api = createServer((req, res) => this.#serveApi(req, res));
  #librarian = createServer((req, res) => this.#serveFiles(req, res));
  #files = new Map();
  #faults = [];
  #lastId = 100;
  /** The account that `env` signs in as. */
  bot = this.addAccount('review-bot');

  static async start() {
    const launchpad = new FakeLaunchpad();
    const listen = async (server) => {
      await once(server.listen(0, '127.0.0.1'), 'listening');
      return `http://127.0.0.1:${server.address().port}`;
    };
    launchpad.root = `${await listen(launchpad.#api)}/devel`;
    launchpad.filesUrl = await listen(launchpad.#librarian);
    return launchpad;
  }

  get anonymous() {
    return { ...cleanEnv, LAUNCHPAD_API_URL: this.root };
  }

  get env() {
    return { ...this.anonymous, LP_CREDENTIALS_FILE: this.bot.file };
  }

  get writes() {
    return this.requests.filter(({ line }) => !line.startsWith('GET'));
  }

  /** Its `file` is as launchpadlib saves one. */
  addAccount(name) {
    const [token, secret] = [10, 40].map((length) => `K${randomBytes(length).toString('hex')}`);
    const consumer = 'System-wide: Ubuntu, "noble" (build #1; [eu])';
    const file = join(this.#folder, `${name}.ini`);
    const values = { consumer_key: consumer, consumer_secret: '', access_token: token, access_secret: secret };
    const lines = Object.entries(values).map(([key, value]) => `${key} = ${value}\n`);
    writeFileSync(file, `[1]\n${lines.join('')}\n`);
    this.accounts.push({ name, consumer, token, secret, file });
    return this.accounts.at(-1);
  }

  repository(name) {
    if (!this.repositories.has(name)) {
      const served = join(this.#folder, `${this.nextId()}.git`);
      execFileSync('git', ['init', '--quiet', '--bare', '--template=', served], { env: cleanEnv });
      this.repositories.set(name, { name, served, private: false });
    }
    return this.repositories.get(name);
  }

  /** Proposes a branch of the work repository `repo`. For the fields, see `FakeProposal`. */
  propose(repo, fields = {}) {
    const proposal = new FakeProposal(this, repo, fields);
    this.proposals.push(proposal);
    return proposal.sync();
  }

  /** Puts a file in the store, and gives its URL. */
  store(bytes) {
    const path = `/${this.nextId()}/preview.diff`;
    this.#files.set(path, bytes);
    return this.filesUrl + path;
  }

  /**
   * Spoils the next `times` requests whose line matches `pattern`, while `when` holds. They get `{ status?, json?,
   * body?, headers? }`, or with `drop`, a cut connection. `landed` carries the request out first.
   */
  fail(pattern, fault) {
    this.#faults.push({ pattern, times: 1, when: () => true, ...fault });
  }

  nextId() {
    return ++this.#lastId;
  }

  close() {
    for (const server of [this.#api, this.#librarian]) server.close().closeAllConnections();
  }

  async #serveApi(req, res) {
    const { method, headers } = req;
    const url = new URL(req.url, this.root);
    const parameters = parseParameters(method === 'GET' ? url.search : await text(req).catch(() => ''));
    const path = decodeURIComponent(url.pathname).replace(/^\/devel\//, '');
    const operation = parameters['ws.op'];
    const line = [method, path, operation].filter(Boolean).join(' ');
    this.requests.push({ line, parameters, headers });

    const fault = this.#faults.find((each) => each.times > 0 && each.pattern.test(line) && each.when());
    if (fault) fault.times--;
    const real = (!fault || fault.landed) && this.#answer({ method, url, path, operation, parameters, headers });
    if (fault?.drop) return void res.destroy();

    const answer = fault ?? real;
    res.writeHead(answer.status ?? 200, {
      'content-type': answer.json ? 'application/json' : 'text/plain',
      ...answer.headers,
    });
    res.end(answer.json ? JSON.stringify(answer.json) : answer.body);
  }

  #answer(request) {
    try {
      return route({
        ...request,
        launchpad: this,
        account: authenticate(request.headers.authorization, this.accounts),
      });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { status: error.status, body: `${error.message}\n\nTraceback (most recent call last):\n` };
    }
  }

  #serveFiles(req, res) {
    const url = new URL(req.url, this.filesUrl);
    const { gitRequests, repositories } = this;
    if (url.pathname.includes('.git/'))
      return serveGit({ gitRequests, repositories, tokens: new Map() }, url, req, res);
    this.fileRequests.push({ path: url.pathname, headers: req.headers });
    const bytes = this.#files.get(url.pathname);
    res.writeHead(bytes ? 200 : 404, { 'content-type': 'text/x-diff' }).end(bytes);
  }
}
