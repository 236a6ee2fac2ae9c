import { createHash } from 'node:crypto';
import { diffLines, followLine } from './diff.ts';

export class Refusal extends Error {
  constructor(status, message) {
    super(`${status} ${message}`);
    this.status = status;
  }
}

const UNRESOLVED = { resolved: false, resolved_by: null, resolved_at: null };
const NO_LINE_CODE = 'Bad request - Note {:line_code=>["can\'t be blank", "must be a valid line code"]}';

/** One merge request. Tests read its lists, set its fields, and act on it as people would. */
export class FakeMergeRequest {
  title = 'A change';
  description = '';
  author = 'author';
  state = 'opened';
  draft = false;
  labels = [];
  target = 'main';
  /** A branch that only a fork has. Its commits are served under the merge request's ref alone. */
  fromFork = false;
  /** Oldest first. */
  versions = [];
  discussions = [];
  /** The quick actions that comments have started. */
  quickActions = [];
  /** For so many reads, the newest version of the diff is not ready. */
  diffDelay = 0;

  constructor(gitlab, fields) {
    Object.assign(this, { gitlab }, fields);
    this.url = `${gitlab.url}/${gitlab.project}/-/merge_requests/${this.iid}`;
  }

  get headSha() {
    return this.versions.at(-1).head_sha;
  }

  /** The discussions that are on the diff. */
  get threads() {
    return this.discussions.filter(({ notes }) => notes[0].position);
  }

  /** The notes that stand alone. */
  get comments() {
    return this.discussions.filter(({ individual_note }) => individual_note).map(({ notes }) => notes[0]);
  }

  /** Takes in a push: makes a new version of the diff, and moves each thread to it whose line is unchanged. */
  sync() {
    const { repo } = this.gitlab;
    const [start_sha, head_sha] = [repo.sha(this.target), repo.sha(this.source)];
    const version = { base_sha: repo.git('merge-base', start_sha, head_sha).trim(), start_sha, head_sha };
    this.versions.push(version);
    this.gitlab.setRef(`refs/heads/${this.target}`, start_sha);
    this.gitlab.setRef(`refs/merge-requests/${this.iid}/head`, head_sha);
    if (!this.fromFork) this.gitlab.setRef(`refs/heads/${this.source}`, head_sha);

    for (const thread of this.threads.filter(({ outdated }) => !outdated)) {
      const { position } = thread.notes[0];
      const line =
        position.new_line && followLine(repo, position.new_path, position.new_line, position.head_sha, head_sha);
      thread.outdated = line === undefined;
      if (thread.outdated && this.gitlab.resolvesOutdated) this.resolve(thread, this.author);
      if (thread.outdated) this.reply(thread, this.author, 'changed this line in a later version', { system: true });
      else Object.assign(position, version, { new_line: line });
    }
    return this;
  }

  /** Starts a discussion. `type` is null for a note that stands alone. */
  comment(username, body, { type = null, position = undefined } = {}) {
    if (position) this.#checkPosition(position);
    const id = createHash('sha1').update(String(this.gitlab.nextId())).digest('hex');
    const discussion = { id, individual_note: !type, notes: [], firstPosition: structuredClone(position) };
    this.reply(discussion, username, body, { type, position });
    this.discussions.push(discussion);
    return discussion;
  }

  reply(discussion, username, body, fields = {}) {
    const resolvable = !discussion.individual_note && !fields.system;
    const note = { id: this.gitlab.nextId(), author: this.gitlab.user(username), system: false, resolvable, emoji: [] };
    Object.assign(note, { created_at: this.gitlab.now() }, resolvable && UNRESOLVED, fields);
    this.edit(note, body);
    discussion.notes.push(note);
    return note;
  }

  /** An edit starts quick actions too. Code fences are no protection here, since older versions can miss them. */
  edit(note, body) {
    if (typeof body !== 'string' || !body.trim()) throw new Refusal(400, 'body is missing');
    if (body.length > 1_000_000) throw new Refusal(400, 'Note is too long');
    note.body = body.replaceAll('\r', '').trimEnd();
    this.quickActions.push(...(note.body.match(/^\/[a-z_]+(?= |$)/gim) ?? []));
    return note;
  }

  resolve(discussion, username) {
    for (const note of discussion.notes.filter(({ resolvable, resolved }) => resolvable && !resolved)) {
      Object.assign(note, { resolved: true, resolved_by: this.gitlab.user(username), resolved_at: this.gitlab.now() });
    }
  }

  reopen(discussion) {
    for (const note of discussion.notes.filter(({ resolvable }) => resolvable)) Object.assign(note, UNRESOLVED);
  }

  react(discussion, username, name) {
    discussion.notes[0].emoji.push({ id: this.gitlab.nextId(), name, user: this.gitlab.user(username) });
  }

  remove(note) {
    for (const discussion of this.discussions) discussion.notes = discussion.notes.filter((each) => each !== note);
    this.discussions = this.discussions.filter(({ notes }) => notes.length > 0);
  }

  /** As in a list, which has no `diff_refs`. */
  toJSON() {
    const { iid, title, description, state, draft, labels } = this;
    const people = { author: this.gitlab.user(this.author) };
    const source_project_id = this.gitlab.projectId + Number(this.fromFork);
    const branches = { source_project_id, source_branch: this.source, target_branch: this.target, sha: this.headSha };
    return { iid, title, description, state, draft, labels, ...people, ...branches, web_url: this.url };
  }

  #checkPosition(position) {
    const commits = ['base_sha', 'start_sha', 'head_sha'];
    const missing = [...commits, 'position_type', 'old_path', 'new_path'].find((name) => !position[name]);
    if (missing) throw new Refusal(400, `position[${missing}] is missing`);
    const isVersion = this.versions.some((version) => commits.every((name) => version[name] === position[name]));
    const lines = isVersion ? diffLines(this.gitlab.repo, position) : [];
    const indexOf = ({ old_line = null, new_line = null }) =>
      lines.findIndex((line) => line.old_line === old_line && line.new_line === new_line);
    if (indexOf(position) < 0) throw new Refusal(400, NO_LINE_CODE);
    if (!position.line_range) return;

    const { start, end } = position.line_range;
    const isRight = (each) =>
      each.line_code === lines[indexOf(each)]?.code && each.type === (each.old_line ? 'old' : 'new');
    if (!isRight(start) || !isRight(end) || indexOf(start) > indexOf(end) || indexOf(end) !== indexOf(position)) {
      throw new Refusal(400, 'Bad request - Note {:position=>["must be a valid json schema"]}');
    }
  }
}
