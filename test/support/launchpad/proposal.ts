import { execFileSync, spawnSync } from 'node:child_process';
import { cleanEnv } from '../repo.ts';

const ROLES = ['source', 'target', 'prerequisite'];

/** One merge proposal. Tests read its lists, set its fields, and act on it as people would. */
export class FakeProposal {
  status = 'Needs review';
  registrant = 'ada';
  description = null;
  commitMessage = null;
  bazaar = false;
  /** Branches of the work repository. Each is served from a repository of its own, with its objects alone. */
  branches = { source: 'feature', target: 'main', prerequisite: undefined };
  /** `{ id, author, body, vote, diff, inline }`, oldest first. */
  comments = [];
  /** `{ id, revisions, text, conflicts }`, oldest first. */
  previews = [];

  constructor(launchpad, repo, { branches = {}, ...fields }) {
    Object.assign(this, { launchpad, repo, id: launchpad.nextId() }, fields);
    Object.assign(this.branches, branches);
    this.repositories = {
      source: launchpad.repository(`~${this.registrant}/shop/+git/shop`),
      target: launchpad.repository('~team/shop/+git/shop'),
      prerequisite: this.branches.prerequisite && launchpad.repository('~grace/shop/+git/shop'),
    };
    this.path = `${this.repositories.source.name}/+merge/${this.id}`;
    this.link = `${launchpad.root}/${this.path}`;
    this.url = `https://code.launchpad.net/${this.path}`;
  }

  get preview() {
    return this.previews.at(-1);
  }

  /** Takes in what was committed. The preview diff stays as it was. */
  push() {
    this.tips = {};
    for (const role of ROLES.filter((each) => this.branches[each])) {
      const branch = this.branches[role];
      this.repo.git('push', '--quiet', '--force', this.repositories[role].served, `${branch}:refs/heads/${branch}`);
      this.tips[role] = this.repo.sha(branch);
    }
    return this;
  }

  /** A push, and the job that follows it: from the target with the prerequisite, to the target with the source. */
  sync() {
    const { source, target, prerequisite } = this.push().tips;
    const from = prerequisite ? this.#merge(target, prerequisite).tree : target;
    const { tree, conflicts } = this.#merge(target, source);
    const options = { cwd: this.repo.dir, env: cleanEnv, maxBuffer: 2 ** 28 };
    const text = execFileSync('git', ['diff', '--find-renames', '--no-indent-heuristic', from, tree], options);
    this.previews.push({ id: this.launchpad.nextId(), revisions: this.tips, text, conflicts });
    return this;
  }

  /** `inline` is from line numbers to texts. The numbers are not checked. */
  comment(author, body, { inline = {}, diff = this.preview?.id, vote = null } = {}) {
    const comment = { id: this.launchpad.nextId(), author, body, vote, diff, inline };
    this.comments.push(comment);
    return comment;
  }

  /** A comment's inline comments as `[the line of the diff that the page shows it under, its text]`. */
  shown({ diff, inline } = this.comments.at(-1)) {
    const { text } = this.previews.find(({ id }) => id === diff) ?? { text: Buffer.alloc(0) };
    const read = text.subarray(0, 512 * 1024).toString();
    // biome-ignore lint/suspicious/noControlCharactersInRegex: Python's splitlines breaks at all of these
    const rows = read.split(/\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]/).slice(0, 5000);
    return Object.entries(inline).map(([row, comment]) => [rows[Number(row) - 1], comment]);
  }

  toJSON() {
    const git = ROLES.flatMap((role) => {
      const there = !this.bazaar && this.branches[role];
      return [
        [`${role}_git_repository_link`, there ? `${this.launchpad.root}/${this.repositories[role].name}` : null],
        [`${role}_git_path`, there ? `refs/heads/${this.branches[role]}` : null],
      ];
    });
    return {
      self_link: this.link,
      web_link: this.url,
      queue_status: this.status,
      private: Boolean(this.private),
      description: this.description,
      commit_message: this.commitMessage,
      registrant_link: `${this.launchpad.root}/~${this.registrant}`,
      superseded_by_link: null,
      preview_diff_link: this.preview ? `${this.link}/+preview-diff/${this.preview.id}` : null,
      all_comments_collection_link: `${this.link}/all_comments`,
      ...Object.fromEntries(git),
    };
  }

  #merge(ours, theirs) {
    const args = ['merge-tree', '--write-tree', '--name-only', '--no-messages', ours, theirs];
    const { stdout } = spawnSync('git', args, { cwd: this.repo.dir, env: cleanEnv, encoding: 'utf8' });
    const [tree, ...paths] = stdout.trim().split('\n');
    return { tree, conflicts: paths.map((path) => `Conflict in ${path}\n`).join('') };
  }
}
