import { markerKind } from '../shared/markers.ts';
import { declines, withoutQuotes } from '../shared/replies.ts';

const ADDRESSEE = /(?:^|[.!?,] +|\b(?:cc|fyi|hey|hi|ping|thanks):? +)@([\w-]+)| @([\w-]+)[.!?]*$/gim;
/** A commit, a link, an issue, a person or an emoji. */
const REFERENCE = /\b(?=[a-f]*\d)[0-9a-f]{7,40}\b|https?:\/\/\S+|#\d+|@[\w-]+|:[\w+-]+:|\+1/g;
/** A sentence that asks for something, though it has no question mark. */
const REQUEST =
  /(?:^|[.!]\s+|\bbut )(?:please )?(?:why|how|what(?! an? )|which|(?:can|could|would|do|are) you|explain|show me|tell me)\b/im;

const COURTESY = /^(?:(?:ah|oh|oops|ok|okay|yes|yep|yeah|right|true|sure|thanks|thank you|thx)\b\W*)+/;
const ACCEPTS =
  /^(?:(?:good|nice|great) (?:catch|call|find|point|spot)|well spotted|you(?:'re| are) right|agreed|makes sense|my (?:bad|mistake))(?:$|\s*[.,:;!\n–—-])/;
/** "Fixed in 1a2b3c4" and "I've added a guard", but not "Fixed-size buffers" or "Removed items". */
const REPORTS_FIX = new RegExp(
  [
    "^(?:(?:i|we|this|that|it)(?:'ve|'s| have| is| was| has been)? )?(?:should be )?(?:just |now )?",
    '(?:fixed|done|addressed|resolved|corrected|added|applied|changed|pushed|removed|renamed|reverted|updated',
    "|(?:will|(?:i|we)'ll) (?:fix|do|add|address|change|push|remove|update))",
    '(?:$|[.,:;!\\n]| (?:[-–—(]|(?:an?|and|as|by|in|it|now|that|the|this|to|via|with)\\b))',
  ].join(''),
);
const DISAGREES =
  /\b(?:but|however|though|although|except|wrong|incorrect|anyway|already|cannot happen|can't happen)\b/;
/** A reply that has one of these words, and otherwise only `FILLER` words, agrees with the finding. */
const AGREEMENT = new Set(
  `ack acknowledged addressed agree agreed applied appreciate appreciated awesome catch changed cheers cool corrected done
  fair fix fixed fixing good got gotcha great helpful indeed lgtm nice noted ok okay oops perfect point removed renamed
  resolved right sense sgtm spotted sure thank thanks thx tnx true ty understood updated will yeah yep yes yup
  danke gracias grazie merci obrigada obrigado спасибо исправлено 谢谢 已修复 ありがとう ありがとうございます 감사합니다`.split(
    /\s+/,
  ),
);
const FILLER = new Set(
  `a added again ah all already and are be been bot by call catching clarifying commit do enough explaining explanation
  eye feedback find flagging follow for has have heads i i'll i've in is it it's just last later latest lot makes many
  much next now of oh one out pointing pr push pushed review secondlook see should so sounds spotting suggestion test
  that that's the this too up very via was well with you you're your`.split(/\s+/),
);

/** Whether a reply says more than "fixed", "thanks" or "won't fix". Under a personal token, it may also be our own. */
export function needsAnswer(reply: string): boolean {
  if (markerKind(reply) || /^\/(?:review|ask)\b/i.test(withoutQuotes(reply))) return false;
  return isQuestion(reply) || !(declines(reply) || agrees(reply));
}

export const isQuestion = (reply: string): boolean => /[?？؟]/.test(prose(reply)) || REQUEST.test(prose(reply));

/** The logins that a reply speaks to, in lower case: "@ann, what do you think?" or "Is this right, @ann?". */
export const addressees = (reply: string): string[] =>
  [...prose(reply).matchAll(ADDRESSEE)].map(([, opening, closing]) => (opening ?? closing ?? '').toLowerCase());

/** A question mark or an at sign in code or in a link means something else. */
const prose = (reply: string): string =>
  withoutQuotes(reply).replace(/```[\s\S]*?```|`[^`\n]*`|https?:\/\/\S+/g, 'code');

function agrees(reply: string): boolean {
  const text = withoutQuotes(reply).toLowerCase().replaceAll('’', "'").replace(/[*\r]/g, '');
  const opening = text.replace(/^(?:@[\w-]+|[^\p{L}])+/u, '').replace(COURTESY, '');
  if ((ACCEPTS.test(opening) || REPORTS_FIX.test(opening)) && !DISAGREES.test(text)) return true;

  const words = text.replace(REFERENCE, ' ').match(/[\p{L}\p{N}']+/gu) ?? [];
  const rest = words.filter((word) => !AGREEMENT.has(word));
  return words.length === 0 || (rest.length < words.length && rest.every((word) => FILLER.has(word)));
}
