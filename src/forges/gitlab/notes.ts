import * as z from 'zod/mini';
import { hasStatus } from '../shared/errors.ts';
import type { OwnComment, OwnComments, OwnThread } from '../shared/host.ts';
import { markerKind } from '../shared/markers.ts';
import { type GitLab, type User, userSchema } from './client.ts';
import { type MergeRequest, mergeRequestPath, statusOf } from './merge-request.ts';

const DEVELOPER = 30;
const SAME_MOMENT_MS = 5000;
/** A note does not say whether its author is a bot, but GitLab chooses the names of these accounts. */
const BOT_NAME = /^(?:(?:project|group)_\d+_bot|service_account_)/;

const noteSchema = z.object({
  id: z.number(),
  body: z.string(),
  author: z.nullish(userSchema),
  /** GitLab wrote it, as it does when a line has changed. */
  system: z.nullish(z.boolean()),
  resolved: z.nullish(z.boolean()),
  resolved_by: z.nullish(userSchema),
  resolved_at: z.nullish(z.string()),
  created_at: z.nullish(z.string()),
  position: z.nullish(z.object({ head_sha: z.nullish(z.string()), new_line: z.nullish(z.number()) })),
});
const discussionSchema = z.object({ id: z.string(), notes: z.array(noteSchema) });
const emojiSchema = z.object({ name: z.string(), user: userSchema });

type Note = z.output<typeof noteSchema>;

/** The notes on one merge request. GitLab calls a comment a note, and a thread a discussion. */
export class Notes {
  readonly #gitlab: GitLab;
  readonly #request: MergeRequest;
  readonly #path: string;
  /** The ids of those who replied or reacted, by name. GitLab tells a person's role only by id. */
  readonly #userIds = new Map<string, number>();

  constructor(gitlab: GitLab, request: MergeRequest) {
    this.#gitlab = gitlab;
    this.#request = request;
    this.#path = mergeRequestPath(gitlab, request.iid);
  }

  async readOwn(): Promise<OwnComments> {
    const gitlab = this.#gitlab;
    const [listed, me] = await Promise.all([gitlab.all(discussionSchema, `${this.#path}/discussions`), gitlab.me()]);
    const own: OwnComments = { summaries: [], threads: [], warnings: [] };
    // A list that shifts while it is paged can have a discussion twice, which would look like a duplicate to delete.
    for (const [id, [first, ...replies]] of new Map(listed.map((each) => [each.id, each.notes]))) {
      if (first?.author?.id !== me.id) continue;
      const kind = markerKind(first.body);
      if (kind === 'summary') own.summaries.push(this.#toComment(first));
      if (kind === 'finding') own.threads.push(this.#toThread(id, first, replies, me));
    }
    for (const comments of [own.summaries, own.threads]) comments.sort((a, b) => a.id - b.id);
    return own;
  }

  /** A note outside any thread cannot be resolved, so it never holds up a merge. */
  async addNote(body: string): Promise<OwnComment> {
    return this.#toComment(await this.#gitlab.post(noteSchema, `${this.#path}/notes`, { body }));
  }

  /** Gives the thread's URL. */
  async addThread(body: string, position: object): Promise<string> {
    const { notes } = await this.#gitlab.post(discussionSchema, `${this.#path}/discussions`, { body, position });
    return notes[0] ? this.#toComment(notes[0]).url : this.#request.web_url;
  }

  /** Whether someone who replied or reacted has the role Developer or higher, in the project or through a group. */
  async mayWrite(username: string): Promise<boolean> {
    const path = `${this.#gitlab.project}/members/all/${this.#userIds.get(username)}`;
    try {
      return (await this.#gitlab.get(z.object({ access_level: z.number() }), path)).access_level >= DEVELOPER;
    } catch (error) {
      if (hasStatus(error, 404)) return false;
      throw error;
    }
  }

  #toComment({ id, body }: Note): OwnComment {
    const path = `${this.#path}/notes/${id}`;
    return {
      id,
      body,
      url: `${this.#request.web_url}#note_${id}`,
      edit: (text) => this.#gitlab.send('PUT', path, { body: text }),
      delete: () => this.#gitlab.send('DELETE', path),
    };
  }

  #toThread(discussionId: string, first: Note, replies: Note[], me: User): OwnThread {
    const { position, resolved, resolved_by } = first;
    // A position that GitLab could not follow stays on the diff where it was last seen.
    const isCurrent = position?.head_sha === statusOf(this.#request).head;
    const setResolved = (resolved: boolean) =>
      this.#gitlab.send('PUT', `${this.#path}/discussions/${discussionId}`, { resolved });
    const byPush = resolved && wasResolvedByPush(first, replies);
    return {
      ...this.#toComment(first),
      line: (isCurrent && position?.new_line) || undefined,
      ...(byPush && { reopen: () => setResolved(false) }),
      ...(resolved && !byPush && { resolvedBy: me.bot && resolved_by?.id === me.id ? 'reviewer' : 'person' }),
      replies: replies
        .filter(({ system }) => !system)
        .map(({ id, author, body }) => ({
          id: String(id),
          author: author ? this.#nameOf(author) : '',
          body,
          byBot: BOT_NAME.test(author?.username ?? ''),
          byOurAccount: author?.id === me.id,
        })),
      resolve: async () => resolved || setResolved(true).then(Boolean, () => false),
      thumbsDown: async () => {
        const emoji = await this.#gitlab.all(emojiSchema, `${this.#path}/notes/${first.id}/award_emoji`);
        return emoji.filter(({ name }) => name.startsWith('thumbsdown')).map(({ user }) => this.#nameOf(user));
      },
    };
  }

  #nameOf({ id, username }: User): string {
    this.#userIds.set(username, id);
    return username;
  }
}

/**
 * A project can have GitLab resolve a thread when a push changes its line. The API then names the person who pushed as
 * the resolver. The only sign is the note about the change, which GitLab adds in that person's name a moment later.
 */
function wasResolvedByPush({ resolved_by, resolved_at }: Note, replies: Note[]): boolean {
  return replies.some(({ system, author, body, created_at }) => {
    const delay = Date.parse(created_at ?? '') - Date.parse(resolved_at ?? '');
    const isAboutChange = system && body.startsWith('changed this ') && author?.id === resolved_by?.id;
    return isAboutChange && delay >= 0 && delay < SAME_MOMENT_MS;
  });
}
