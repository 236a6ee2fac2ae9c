import { Refusal } from './merge-request.ts';

const DEVELOPER = 30;

function found(value, name) {
  if (!value) throw new Refusal(404, `${name} Not Found`);
  return value;
}

function noteOf({ request, params: [id] }) {
  const notes = request.discussions.flatMap((discussion) => discussion.notes);
  return found(
    notes.find((note) => note.id === Number(id)),
    'Note',
  );
}

function ownNote(call) {
  const note = noteOf(call);
  if (note.author.username !== call.token.username) throw new Refusal(403, 'Forbidden');
  return note;
}

const shown = ({ id, individual_note, notes }) => ({ id, individual_note, notes });

/** `PROJECT` and `REQUEST` stand for the path of the project and of a merge request. A list is paged by the server. */
export const ROUTES = {
  'GET user': ({ gitlab, token }) => ({ ...gitlab.user(token.username), bot: /_bot_/.test(token.username) }),
  'GET personal_access_tokens/self': ({ token }) => ({ scopes: token.scopes }),
  'GET PROJECT/members/all/(\\d+)': ({ gitlab, params: [id] }) => {
    const member = Object.entries(gitlab.members).find(([username]) => gitlab.user(username).id === Number(id));
    return { id: Number(id), access_level: found(member, 'Member')[1] };
  },
  'GET PROJECT/merge_requests': ({ gitlab, query }) =>
    gitlab.mergeRequests.filter(({ state }) => state === (query.get('state') ?? state)).reverse(),
  'GET REQUEST': ({ request }) => {
    const delayed = request.diffDelay-- > 0;
    const diff_refs = request.versions.at(delayed ? -2 : -1) ?? null;
    return { ...request.toJSON(), diff_refs, sha: diff_refs?.head_sha ?? null };
  },
  'GET PROJECT/repository/branches/([^/]+)': ({ gitlab, params: [name] }) => {
    const request = gitlab.mergeRequests.find(({ source }) => source === decodeURIComponent(name));
    return { commit: { id: found(request, 'Branch').headSha } };
  },
  'GET REQUEST/commits': ({ gitlab, request }) => {
    const { base_sha, head_sha } = request.versions.at(-1);
    const log = gitlab.repo.git('log', '-z', '--format=%B', `${base_sha}..${head_sha}`);
    return log.split('\0').flatMap((message) => (message ? { message } : []));
  },
  'GET REQUEST/discussions': ({ request }) => request.discussions.map(shown),
  'POST REQUEST/discussions': ({ request, token, body: { body, position } }) =>
    shown(request.comment(token.username, body, { type: position ? 'DiffNote' : 'DiscussionNote', position })),
  'PUT REQUEST/discussions/(\\w+)': ({ gitlab, request, token, body, params: [id] }) => {
    const discussion = request.discussions.find((each) => each.id === id);
    if (typeof body.resolved !== 'boolean') throw new Refusal(400, 'resolved is missing');
    if (gitlab.members[token.username] < DEVELOPER) throw new Refusal(403, 'Forbidden');
    request[body.resolved ? 'resolve' : 'reopen'](found(discussion, 'Discussion'), token.username);
    return shown(discussion);
  },
  'POST REQUEST/notes': ({ request, token, body }) => request.comment(token.username, body.body).notes[0],
  'PUT REQUEST/notes/(\\d+)': (call) => call.request.edit(ownNote(call), call.body.body),
  'DELETE REQUEST/notes/(\\d+)': (call) => call.request.remove(ownNote(call)),
  'GET REQUEST/notes/(\\d+)/award_emoji': (call) => noteOf(call).emoji,
};

/** All that anyone may read of a public project. */
export const OPEN_ROUTES = [
  'GET PROJECT/merge_requests',
  'GET REQUEST',
  'GET REQUEST/commits',
  'GET PROJECT/repository/branches/([^/]+)',
];
