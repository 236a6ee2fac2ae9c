import { type CommitReference, commitReferencesIn, HASH, REQUEST, subjectOf } from './references.ts';

/** What git, GitLab and GitHub's Revert button write. The button names the project as it was called then. */
const REVERT = new RegExp(
  String.raw`(?:\bThis (?:\w+ )?reverts (?:merge )?(?:commit |request )?|^Reverts (?:[\w.-]+/[\w.-]+)?)(${HASH}|${REQUEST})(?:, reversing\schanges made to \w+)?`,
  'gim',
);
/** The revert of a revert restores good work. In a squashed commit it may be one item among others. */
const RESTORED = /\b(?:Revert "Revert|Reapply ["“]|Reland ["“]).*\s+This reverts commit \w+/gi;
const RESTORING_SUBJECT = /^(?:Revert "Revert|Reapply|Reland)\b/i;
const QUOTED_SUBJECT = /\b(revert)[,:]? ["“](?:.*["”]|.*)/gi;
/** Lines that tools add, mentions of people, and the placeholder that Gerrit offers for a reason. */
const NOT_A_REASON =
  /^(?:\w+(?:-\w+)+:|(?:Closes|See merge request|\(cherry picked from)\b|#? ?Conflicts:|#?\t).*|\[(?:skip ci|ci skip)\]|Reason for revert:(?: <.*>)?|^[ *-]*revert\b|\/cc\b|@[\w-]+/gim;
/** Without one of these, a subject such as "Revert the new cache" says only what is undone. */
const REASON_IN_SUBJECT =
  /\b(?:because|since|due to|as it|which|that (?:broke|breaks|caus)|to (?:fix|avoid|unbreak)|broken|buggy|faulty)|revert(?: [^\s,;:]+)+?(?:[,;]| [–—-]| [^\s:]+:) \S+ \S/i;
/** Removing a workaround that did its job blames nothing. */
const NO_FAULT = /\b(?:no longer (?:needed|necessary|required)|not (?:needed|necessary|required) any ?more)\b/i;
/** In letters. */
const SHORTEST_REASON = 5;

/** A revert quotes the subject of what it undoes, and so also what that commit blamed. */
export function withoutRevertedSubjects(message: string): string {
  if (RESTORING_SUBJECT.test(message)) return '';
  return message
    .replace(RESTORED, '')
    .replace(QUOTED_SUBJECT, (_, word) => `${word} ""`)
    .replace(/^revert:.*/i, (subject) => (REASON_IN_SUBJECT.test(subject) ? subject : ''));
}

/** The commits that a message reverts with a reason. Without a reason, the commit may have had no fault. */
export function findReverted(message: string): CommitReference[] {
  const reverted = [...message.matchAll(REVERT)].flatMap(([, reference = '']) => commitReferencesIn(reference));
  if (reverted.length === 0 || NO_FAULT.test(message)) return [];
  const subject = subjectOf(message);
  const reason = (reasonInSubject(subject) + message.slice(subject.length))
    .replace(REVERT, '')
    .replace(NOT_A_REASON, '');
  return (reason.match(/\p{L}/gu)?.length ?? 0) < SHORTEST_REASON ? [] : reverted;
}

function reasonInSubject(subject: string): string {
  if (subject.includes('""')) return subject.slice(subject.lastIndexOf('""'));
  return !/\brevert/i.test(subject) || REASON_IN_SUBJECT.test(subject) ? subject : '';
}
