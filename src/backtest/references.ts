/**
 * How a message names a commit: by its hash, or by its pull request. `request` is `#12`, or `!12` for a merge request,
 * because on GitLab `#12` is an issue. `project` is present if the message names one.
 */
export type CommitReference = { hash: string } | { request: string; project?: string };

export const HASH = String.raw`(?:https?://\S+/commits?/)?[0-9a-f]{7,64}\b(?!-)`;
export const REQUEST = String.raw`(?:(?:[\w.-]{1,100}/[\w.-]{1,100})?[#!]|gh-|https?://\S+?/(?:pull|-/merge_requests)/)\d+\b`;

/** The ways in which a commit says which request it merged. The first ones are looked for in its subject. */
const OWN_REQUEST = {
  subject: [/^Merge pull request (#\d+)/, /\((?:pull request )?((?:#|!|gh-)\d+)\)\s*$/i],
  body: /^(?:See merge request \S*(?=!)|Closes:? (?=#|\S+\/pull\/)|PR-URL: )(\S+)\s*$/m,
};

/** The references in a list such as `abc1234, #12 and a/b#13`. */
export function commitReferencesIn(list: string): CommitReference[] {
  return [...list.matchAll(new RegExp(`(${REQUEST})|${HASH}`, 'gi'))].map(([text, request]) => {
    const last = /\w+$/.exec(text)?.[0] ?? '';
    if (!request) return { hash: last.toLowerCase() };
    const project = /^(?:https?:\/\/[^/]+\/)?(.+?)(?:[#!]|\/pull\/|\/-\/merge_requests\/)\d+$/.exec(text)?.[1];
    return { request: (/(?:!|merge_requests\/)\d+$/.test(text) ? '!' : '#') + last, project };
  });
}

/** The pull request that this commit merged. */
export function findOwnRequest(message: string): string | undefined {
  const inSubject = OWN_REQUEST.subject.map((pattern) => pattern.exec(subjectOf(message))).find(Boolean);
  const [reference] = commitReferencesIn((inSubject ?? OWN_REQUEST.body.exec(message))?.[1] ?? '');
  return reference && 'request' in reference ? reference.request : undefined;
}

export const subjectOf = (message: string): string => message.split('\n', 1)[0] ?? '';
