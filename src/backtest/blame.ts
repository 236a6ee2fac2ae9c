/** A commit that a message gives as the cause of a fault: by its hash, or by the number of its pull request. */
export type Blame = { hash: string } | { number: string; project?: string };

const HASH = String.raw`(?:https?://\S+/commits?/)?(?<hash>[0-9a-f]{7,64})\b(?!-)`;
const NUMBER = String.raw`(?:(?:(?<project>[\w.-]+/[\w.-]+))?[#!]|gh-|https?://[^/\s]+/(?<path>\S+?)/(?:pull|-/merge_requests)/)(?<number>\d+)\b`;
/** What may stand between the verb and the reference, as in `by the commit (abc1234)`. */
const FILLER = String.raw`[\s:(\[\x60"']+(?:(?:the|my|commit|change|changeset|PR|MR|pull request|merge request)[\s:(\[\x60"']+){0,3}`;
const referenceAfter = (words: string) => new RegExp(`\\b(?:${words})${FILLER}(?:${HASH}|${NUMBER})`, 'gi');

/** With a number, this names an issue that the commit closes, so only a hash counts. */
const FIXES = referenceAfter('fix(?:es|ed)?');
const BLAMES = referenceAfter(
  '(?:regression|regressed|broke|broken|bug|breakage|fallout)(?:[ -](?:from|in|since|by|with|after|of|caused by|introduced (?:in|by|with)))|regression|regressed',
);
/** These words also describe features: "use the helper introduced in abc1234". */
const MAY_BLAME = referenceAfter('(?:introduced|caused)[ -](?:in|by|with)');
/** Before those words, one of these shows that a fault is meant. So does a sentence such as "This was introduced in". */
const FAULT =
  /\b(?:bug|regress|crash|fault|leak|error|fail|problem|issue|mistake|typo|race|overflow|broke|fix|accidental)\w*\b(?! (?:test|coverage))/i;
const ONLY_SUBJECT = /^\W*(?:(?:this|it|that|which|was|were|is|got|been|has|first|\w+ly)\W+)*$/i;
const REVERT = /\bThis (?:\w+ )?reverts (?:merge )?commit ([0-9a-f]{7,64})\b(?:, reversing\schanges made to \w+)?/gi;
/** What GitHub's Revert button writes. */
const REVERT_OF_PULL = /^Reverts ([\w.-]+\/[\w.-]+)?#(\d+)/gm;
const TRAILER = /^(?:[\w-]+-by|Change-Id|Closes|\(cherry picked from)\b.*/gim;
/** In letters. */
const SHORTEST_REASON = 8;

/** The commits that this commit message blames. */
export function findBlames(message: string): Blame[] {
  // The revert of a revert restores good work.
  if (/^(?:Revert "Revert|Reapply|Reland)\b/i.test(message)) return [];
  // A revert quotes the subject of what it undoes, and so that commit's own blame.
  const ownWords = message.replace(/^revert(?: ".*"|(?: "|:).*)/i, '');
  return [...findReverted(ownWords), ...findNamedCauses(ownWords)];
}

function findNamedCauses(message: string): Blame[] {
  const text = message.replace(/(?<=\S) *\n(?=[a-z0-9#(])/g, ' ');
  const sentenceBefore = (index: number) =>
    text
      .slice(Math.max(0, index - 200), index)
      .split(/[.!?]\s|\n/)
      .at(-1) ?? '';
  const matches = [
    ...[...text.matchAll(FIXES)].filter(({ groups }) => groups?.hash),
    ...text.matchAll(BLAMES),
    ...[...text.matchAll(MAY_BLAME)].filter(({ index }) =>
      [FAULT, ONLY_SUBJECT].some((sign) => sign.test(sentenceBefore(index))),
    ),
  ];
  return matches.map(({ groups: { hash, number = '', project, path } = {} }) =>
    hash ? { hash: hash.toLowerCase() } : { number, project: project ?? path },
  );
}

/** The pull request that this commit merged, as GitHub, GitLab and projects that merge by hand write it. */
export function findOwnNumber(message: string): string | undefined {
  const subject = subjectOf(message);
  const match =
    /^Merge pull request #(\d+)/.exec(subject) ??
    /\((?:#|!|gh-)(\d+)\)\s*$/i.exec(subject) ??
    /^(?:See merge request \S*!|Closes:? #|PR-URL: \S+\/pull\/)(\d+)\s*$/m.exec(message);
  return match?.[1];
}

export const subjectOf = (message: string): string => message.split('\n', 1)[0] ?? '';

/** A revert with no reason may only have come at a bad time. */
function findReverted(message: string): Blame[] {
  const reason = [REVERT, REVERT_OF_PULL, TRAILER].reduce((text, pattern) => text.replace(pattern, ''), message);
  if ((reason.match(/\p{L}/gu)?.length ?? 0) < SHORTEST_REASON) return [];
  return [
    ...[...message.matchAll(REVERT)].map(([, hash = '']) => ({ hash: hash.toLowerCase() })),
    ...[...message.matchAll(REVERT_OF_PULL)].map(([, project, number = '']) => ({ number, project })),
  ];
}
