import { paged, Refusal } from './wire.ts';

const STATUSES = ['Work in progress', 'Needs review', 'Approved', 'Rejected', 'Merged', 'Superseded'];

/** The answer to a request, as `{ status?, headers?, json? }`. */
export function route(request) {
  const { launchpad, method, path, operation, account } = request;
  const [, id, below] = /\/\+merge\/(\d+)(.*)/.exec(path) ?? [];
  if (id) {
    const proposal = launchpad.proposals.find((each) => each.path + below === path);
    if (proposal?.private && !account) throw new Refusal(401, 'You are not allowed to see this.');
    if (proposal) return onProposal({ ...request, proposal }, `${method} ${below || operation || ''}`.trim());
  } else if (method === 'GET') {
    const repository = launchpad.repositories.get(path);
    if (path === 'people/+me' && !account) throw new Refusal(401, 'You need to be logged in to view this URL.');
    if (path === 'people/+me') return { status: 303, headers: { location: `${launchpad.root}/~${account.name}` } };
    if (/^~[^/]+$/.test(path)) return { json: person(launchpad, path.slice(1)) };
    if (operation === 'getMergeProposals' && (path === 'shop' || repository)) return listProposals(request);
    if (repository) return { json: describeRepository(launchpad, repository) };
  }
  throw new Refusal(404, `Object: None, name: '${path}'`);
}

function onProposal(request, line) {
  const { launchpad, proposal, url } = request;
  if (line === 'GET') return { json: proposal };
  if (line === 'POST createComment') return createComment(request);
  if (line === 'GET getInlineComments') return { json: inlineComments(request) };
  if (line === 'GET /all_comments') {
    // The query has no order. This one is neither oldest nor newest first.
    const comments = proposal.comments.toSorted((a, b) => (b.id % 2) - (a.id % 2) || b.id - a.id);
    const entries = comments.map((comment) => describeComment(launchpad, comment));
    return { json: paged(entries, url, launchpad.pageSize) };
  }

  const [, id, file] = /^GET \/\+preview-diff\/(\d+)(\/diff_text)?$/.exec(line) ?? [];
  const preview = proposal.previews.find((each) => each.id === Number(id));
  if (preview && !file) return { json: describePreview(proposal, preview) };
  if (preview?.text.length) return { status: 303, headers: { location: launchpad.store(preview.text) } };
  throw new Refusal(404, `No such resource or operation: ${line}`);
}

function listProposals({ launchpad, path, url, parameters, account }) {
  const wanted = [parameters.status ?? STATUSES].flat();
  if (!wanted.every((status) => STATUSES.includes(status))) throw new Refusal(400, 'status: Invalid value.');
  const proposals = launchpad.proposals
    .filter((each) => wanted.includes(each.status) && (account || !each.private))
    .filter((each) => path === 'shop' || path === each.repositories.target.name);
  return { json: paged(proposals.toReversed(), url, launchpad.pageSize) };
}

function createComment({ proposal, account, parameters, headers }) {
  if (!account || account.readOnly)
    throw new Refusal(401, "(<BranchMergeProposal>, 'createComment', 'launchpad.AnyAllowedPerson')");
  if (!headers['content-type']?.startsWith('application/x-www-form-urlencoded'))
    throw new Refusal(400, 'No operation name given.');
  const { content, vote, previewdiff_id: diff, inline_comments: inline = {} } = parameters;
  if (typeof inline !== 'object' || Array.isArray(inline)) throw new Refusal(400, 'inline_comments: expected a dict.');
  for (const text of [content, ...Object.values(inline)]) {
    if (typeof text !== 'string') throw new Refusal(400, 'Expected text.');
    if (text.includes('\0') || !text.isWellFormed()) throw new Refusal(500, 'The database refused the text.');
  }
  if (Object.keys(inline).length > 0) checkDiff(proposal, diff);
  const { id } = proposal.comment(account.name, content, { inline, diff, vote });
  return { status: 201, headers: { location: `${proposal.link}/comments/${id}` } };
}

function inlineComments({ launchpad, proposal, parameters }) {
  checkDiff(proposal, parameters.previewdiff_id);
  return proposal.comments
    .filter(({ diff }) => diff === parameters.previewdiff_id)
    .flatMap(({ id, author, inline }) =>
      Object.entries(inline).map(([line_number, text]) => {
        return { line_number, text, person: person(launchpad, author), date: dateOf(id) };
      }),
    );
}

function checkDiff(proposal, id) {
  if (!proposal.previews.some((each) => each.id === id)) throw new Refusal(400, 'No such preview diff.');
}

function describePreview(proposal, { id, revisions, text, conflicts }) {
  return {
    id,
    source_revision_id: revisions.source,
    target_revision_id: revisions.target,
    prerequisite_revision_id: revisions.prerequisite ?? null,
    conflicts,
    stale: JSON.stringify(revisions) !== JSON.stringify(proposal.tips),
    diff_lines_count: text.toString().split('\n').length - 1,
    diff_text_link: `${proposal.link}/+preview-diff/${id}/diff_text`,
  };
}

function describeRepository({ filesUrl }, { name, private: hidden }) {
  return {
    unique_name: name,
    git_https_url: hidden ? null : `${filesUrl}/${name}.git`,
    git_ssh_url: `git+ssh://127.0.0.1/${name}`,
  };
}

function describeComment({ root }, { id, author, body, vote }) {
  return { id, author_link: `${root}/~${author}`, message_body: body, vote, date_created: dateOf(id) };
}

const person = ({ root }, name) => ({ name, self_link: `${root}/~${name}` });
const dateOf = (id) => new Date(Date.UTC(2026, 0, 1, 0, 0, id)).toISOString().replace('Z', '000+00:00');
