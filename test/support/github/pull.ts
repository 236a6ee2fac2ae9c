import { diffHunk, followLine } from './diff.ts';
import { account, checkBody } from './http.ts';

/** One pull request. Tests read its lists, set its fields, and act on it as people would. */
export class FakePull {
  title = 'Change the code';
  body = null;
  author = 'author';
  state = 'open';
  draft = false;
  labels = [];
  base = 'main';
  /** `true`, or `'deleted'`. */
  fork = false;
  /** The conversation, the reviews and their inline comments, in the API's shapes. */
  comments = [];
  reviews = [];
  reviewComments = [];
  /** `{ commentId, content, user }`. */
  reactions = [];
  /** Who resolved each thread, by the id of its first comment. */
  resolved = new Map();
  /** Every head that it has had. */
  heads = [];
  /** Every text that an edited comment has had, oldest first, by the comment's id. */
  versions = new Map();
  #edits = 0;
  #laggingReads = 0;

  constructor(repository, fields) {
    Object.assign(this, { repository }, fields);
    this.url = `${repository.github.url}/${repository.fullName}/pull/${this.number}`;
    this.ref = { owner: repository.owner, repo: repository.name, number: this.number };
  }

  /** Takes in a push: to the branch, or of another `head`. */
  sync(head = this.head) {
    const { repository } = this;
    Object.assign(this, { head, headSha: repository.resolve(head), baseSha: repository.resolve(this.base) });
    this.heads.push(this.headSha);
    repository.setRef(`refs/pull/${this.number}/head`, this.headSha);
    this.pushBase();
    for (const comment of this.reviewComments) followLine(this, comment);
    this.touch();
    return this;
  }

  /** The next `reads` of the pull request give the head before the last push. */
  lagHead(reads) {
    this.#laggingReads = reads;
  }

  /** What the API answers when it is asked for this pull request alone. */
  read() {
    const json = this.toJSON();
    if (this.#laggingReads-- > 0) json.head.sha = this.heads.at(-2);
    return { ...json, commits: this.repository.countCommits(this.baseSha, json.head.sha) };
  }

  /** Takes in a push to the base branch. As on GitHub, `base.sha` stays as it was. */
  pushBase() {
    this.repository.setRef(`refs/heads/${this.#branch(this.base, 'main')}`, this.repository.resolve(this.base));
  }

  comment(login, body) {
    const comment = { ...this.#entry(login, checkBody(body), 'issuecomment-'), issue_url: this.#apiUrl('issues') };
    this.comments.push(comment);
    return comment;
  }

  /** Without an `event`, it stays pending. The route checks the comments' places. */
  review(login, { body = '', event = undefined, commit_id = this.headSha, comments = [] } = {}) {
    const state = { COMMENT: 'COMMENTED', APPROVE: 'APPROVED', REQUEST_CHANGES: 'CHANGES_REQUESTED' }[event];
    const review = { ...this.#entry(login, body, 'pullrequestreview-'), state: state ?? 'PENDING', commit_id };
    this.reviews.push(review);
    for (const { body, line, start_line = null, side = 'RIGHT', ...rest } of state ? comments : []) {
      const place = { side, original_line: line, original_start_line: start_line, original_commit_id: commit_id };
      const comment = { ...this.#entry(login, body, 'discussion_r'), ...rest, ...place };
      const links = { pull_request_review_id: review.id, pull_request_url: this.#apiUrl('pulls') };
      this.reviewComments.push(followLine(this, { ...comment, ...links, diff_hunk: diffHunk(this, comment) }));
    }
    return review;
  }

  reply(comment, login, body) {
    const reply = { ...comment, ...this.#entry(login, checkBody(body), 'discussion_r') };
    reply.in_reply_to_id ??= comment.id;
    this.reviewComments.push(reply);
    return reply;
  }

  react(comment, login, content) {
    const reaction = { commentId: comment.id, content, user: account(login) };
    this.reactions.push(reaction);
    comment.reactions[content] = (comment.reactions[content] ?? 0) + 1;
    return reaction;
  }

  resolve(comment, login) {
    this.resolved.set(comment.id, login);
  }

  edit(comment, body) {
    this.versions.set(comment.id, [...(this.versions.get(comment.id) ?? [comment.body]), body]);
    return Object.assign(comment, { body: checkBody(body), updated_at: this.touch() });
  }

  remove(entry) {
    for (const list of ['comments', 'reviews', 'reviewComments']) this[list] = this[list].filter((it) => it !== entry);
    this.touch();
  }

  /** The clock moves one second with each change. */
  touch() {
    this.updatedAt = new Date(Date.UTC(2026, 0, 1, 0, 0, ++this.#edits)).toISOString().replace('.000', '');
    return this.updatedAt;
  }

  /** The payload of a `pull_request` event. */
  event(action = 'opened', fields = {}) {
    const repository = this.repository.toJSON();
    return {
      action,
      number: this.number,
      pull_request: this.toJSON(),
      repository,
      sender: account(this.author),
      ...fields,
    };
  }

  /** Posts a comment, and gives the payload of its `issue_comment` event. */
  commentEvent(login, body, fields = {}) {
    const issue = { number: this.number, state: this.state, pull_request: { html_url: this.url } };
    const repository = this.repository.toJSON();
    return {
      action: 'created',
      issue,
      comment: this.comment(login, body),
      repository,
      sender: account(login),
      ...fields,
    };
  }

  /** Replies in the thread of `comment`, and gives the payload of its `pull_request_review_comment` event. */
  replyEvent(comment, login, body) {
    return this.#reviewCommentEvent(this.reply(comment, login, body));
  }

  /** The same for a comment that starts a thread, at `{ path, line, start_line?, side? }`. */
  lineCommentEvent(login, body, place) {
    this.review(login, { event: 'COMMENT', comments: [{ ...place, body }] });
    return this.#reviewCommentEvent(this.reviewComments.at(-1));
  }

  #reviewCommentEvent(comment) {
    const repository = this.repository.toJSON();
    return { action: 'created', pull_request: this.toJSON(), comment, repository, sender: comment.user };
  }

  #apiUrl(kind) {
    const { github, fullName } = this.repository;
    return `${github.env.GITHUB_API_URL}/repos/${fullName}/${kind}/${this.number}`;
  }

  toJSON() {
    const repo = this.repository.toJSON();
    const fork = this.fork === 'deleted' ? null : { id: 1, full_name: `${this.author}/${repo.name}`, fork: true };
    return {
      number: this.number,
      html_url: this.url,
      state: this.state,
      draft: this.draft,
      title: this.title,
      body: this.body,
      user: account(this.author),
      labels: this.labels.map((name) => ({ name })),
      head: { ref: this.#branch(this.head, 'feature'), sha: this.headSha, repo: this.fork ? fork : repo },
      base: { ref: this.#branch(this.base, 'main'), sha: this.baseSha, repo },
      comments: this.comments.length,
      review_comments: this.reviewComments.length,
      updated_at: this.updatedAt,
    };
  }

  #branch(name, otherwise) {
    return /^[0-9a-f]{40}$/.test(name) ? otherwise : name;
  }

  #entry(login, body, anchor) {
    const id = this.repository.github.nextId();
    const html_url = `${this.url}#${anchor}${id}`;
    const times = { created_at: this.touch(), updated_at: this.updatedAt };
    const author = {
      user: account(login),
      author_association: this.repository.collaborators[login] ? 'COLLABORATOR' : 'NONE',
    };
    return { id, node_id: `N_${id}`, ...author, body, html_url, reactions: {}, ...times };
  }
}
