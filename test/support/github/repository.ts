import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cleanEnv } from '../repo.ts';
import { FakePull } from './pull.ts';

export class FakeRepository {
  pulls = new Map();
  /** Roles by login: `admin`, `maintain`, `write`, `triage` or `read`. */
  collaborators = { maintainer: 'write' };
  private = true;
  /** Refuse to serve a commit by its id, as some mirrors do. */
  refsOnly = false;
  #dir;
  #outputs = new Map();

  constructor(github, fullName, dir, options) {
    const [owner, name] = fullName.split('/');
    Object.assign(this, { github, fullName, owner, name, id: github.nextId() }, options);
    this.#dir = dir;

    // The refs are ours and the objects are borrowed, so nothing is written to `dir`.
    this.served = join(github.folder, `${fullName}.git`);
    this.git('init', '--quiet', '--bare', '--template=', this.served);
    const source = this.git('rev-parse', '--path-format=absolute', '--git-common-dir');
    this.#write('objects/info/alternates', join(source, 'objects'));
    if (existsSync(join(source, 'shallow'))) copyFileSync(join(source, 'shallow'), join(this.served, 'shallow'));
  }

  /** `head` and `base` are branches or commit ids. For the other fields, see `FakePull`. */
  openPull(fields) {
    const pull = new FakePull(this, { number: this.pulls.size + 1, ...fields });
    this.pulls.set(pull.number, pull);
    return pull.sync();
  }

  git(...args) {
    const options = { cwd: this.#dir, env: cleanEnv, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 };
    return execFileSync('git', ['--literal-pathspecs', ...args], options).replace(/\n$/, '');
  }

  resolve(name) {
    return /^[0-9a-f]{40}$/.test(name) ? name : this.git('rev-parse', '--verify', `${name}^{commit}`);
  }

  mergeBase(base, head) {
    return this.#cachedGit('merge-base', this.resolve(base), this.resolve(head));
  }

  countCommits(baseSha, headSha) {
    return Number(this.#cachedGit('rev-list', '--count', `${baseSha}..${headSha}`));
  }

  patch(baseSha, headSha, path) {
    return this.#cachedGit('diff', baseSha, headSha, '--', path);
  }

  /** For commands on commit ids, whose output never changes. */
  #cachedGit(...args) {
    const key = args.join(' ');
    if (!this.#outputs.has(key)) this.#outputs.set(key, this.git(...args));
    return this.#outputs.get(key);
  }

  setRef(ref, sha) {
    this.#write(ref, sha);
  }

  toJSON() {
    return {
      id: this.id,
      name: this.name,
      full_name: this.fullName,
      private: this.private,
      owner: { login: this.owner },
      html_url: `${this.github.url}/${this.fullName}`,
      clone_url: `${this.github.url}/${this.fullName}.git`,
    };
  }

  #write(path, line) {
    mkdirSync(dirname(join(this.served, path)), { recursive: true });
    writeFileSync(join(this.served, path), `${line}\n`);
  }
}
