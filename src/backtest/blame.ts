import { type CommitReference, commitReferencesIn, HASH, REQUEST, subjectOf } from './references.ts';
import { findReverted, withoutRevertedSubjects } from './reverts.ts';

const ONE = `(?:${HASH}|${REQUEST})`;
/** What may stand before a reference, as in `by the commit (abc1234)`. */
const FILLER = String.raw`[\s:(\[\x60"'*]+(?:(?:the|my|commits?|changes?|changeset|PRs?|MR|pull request|merge request|in(?<=(?:change|changes|commit) in))[\s:(\[\x60"']+){0,3}`;
const listAfter = (words: string, item = ONE) =>
  new RegExp(String.raw`\b(?:${words})${FILLER}(?<list>${item}(?:\x60?(?:,| and|, and) \x60?${item})*)`, 'gi');

/** With a number, this names an issue that the commit closes, so only a hash counts. */
const FIXES = listAfter('fix(?:es|ed)?|regression|regressed', HASH);
const BLAMES = listAfter(
  '(?:regressions?|regressed|broke|broken|bugs?|breakage|fallout)[ -](?:from|in|since|by|with|after|of|due to|caused by|introduced (?:in|by|with))',
);
/** The reference comes first: "Commit abc1234 broke the build". */
const BROKE = new RegExp(
  String.raw`(?<![\w/.-])(?<list>${ONE})[\x60)]* (?:\w+ly )?(?:broke|regressed|(?:introduced|caused) (?:an? )?(?:[\w-]+ ){0,2}(?:regression|bug|crash|leak|race|deadlock)s?)\b(?! (?:test|fix|up\b|out\b|down\b|(?:in|by|with|since|after|when)\b))`,
  'gi',
);
/** These words also describe features: "use the helper introduced in abc1234". */
const MAY_BLAME = listAfter('(?:introduced|caused)[ -](?:in|by|with)');
/** Before those words, one of these shows that a fault is meant. */
const FAULT =
  /\b(?:bug|regress|crash|panic|hang(?:s|ing)?\b|deadlock|(?:seg)?fault|leak|error|fail|problem|issue|mistake|typo|race|overflow|off-by-one|corrupt|broke|fix|accidental|wrong|incorrect|defect|flaw)\w*\b(?! (?:test|coverage|handl|track|templat|type|class|code))/i;
/** "The check was introduced in" counts if the commit's subject shows that it is a fix. */
const STATEMENT = /\b(?:was|were)(?: \w+ly)? $/i;
/** "This was introduced in" can only mean what the commit corrects. */
const ONLY_PRONOUN = /^\W*(?:(?:this|it|that|which|was|were|is|got|been|has|first|\w+ly)\W+)*$/i;
/** "Fix the docs of the option introduced in abc1234" blames the docs, and not the commit that added the option. */
const FEATURE =
  /\b(?:feature|option|flag|setting|helper|function|method|API|support|endpoint|command)s?(?: that| which)?(?: was| were)?\W*$/i;
const DENIAL = /(?:\b(?:not|no|never|nor)|n['’]t)(?: (?:an?|the|be|been|\w+ly|bug|regression))*\W*$/i;
/** As in `Fixes: abc1234 ("Subject")`. That subject may itself blame an older commit. */
const QUOTED_SUBJECT = /(?<=[0-9a-f]{7}) \(["“'][^\n]{0,200}?["”']\)/g;

/** The commits that this commit message gives as the cause of a fault. */
export function findBlames(message: string): CommitReference[] {
  const ownWords = withoutRevertedSubjects(message);
  return [...findReverted(ownWords), ...findNamedCauses(ownWords)];
}

function findNamedCauses(message: string): CommitReference[] {
  const text = message.replace(/(?<=\S) *\n(?=[a-z0-9#(])/g, ' ').replace(QUOTED_SUBJECT, '');
  const sentenceBefore = ({ index }: RegExpExecArray) =>
    text
      .slice(Math.max(0, index - 200), index)
      .split(/[.!?]\s|\n/)
      .at(-1) ?? '';
  const isFix = FAULT.test(subjectOf(message));
  const describesFault = (words: string) =>
    ONLY_PRONOUN.test(words) || (!FEATURE.test(words) && (FAULT.test(words) || (isFix && STATEMENT.test(words))));
  const matches = [
    ...[FIXES, BLAMES, BROKE].flatMap((pattern) => [...text.matchAll(pattern)]),
    ...[...text.matchAll(MAY_BLAME)].filter((match) => describesFault(sentenceBefore(match))),
  ];
  return matches
    .filter((match) => !DENIAL.test(sentenceBefore(match)))
    .flatMap(({ groups }) => commitReferencesIn(groups?.list ?? ''));
}
