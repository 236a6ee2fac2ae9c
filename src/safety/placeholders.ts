/** Tells a value that a person made up from one that a machine drew at random. */

/** The short words count only in one case, since a real key has them in mixed case too often. */
const PLACEHOLDER_WORD =
  /example|sample|dummy|placeholder|redacted|change_?-?(?:me|this|it)|replace|insecure|invalid|x{6}|0{12}|\*{3}|\.{3}|…/i;
const SHORT_PLACEHOLDER_WORD = /your|fake|mock|test|YOUR|FAKE|MOCK|TEST|TODO/;
/** Random letters have such runs, and words do not. */
const CONSONANTS = /[b-df-hj-np-tv-xz]{7}|[B-DF-HJ-NP-TV-XZ]{7}/;
const WORD_OR_NUMBER = /^(?:.{0,4}|\d+[a-z]{0,2}|(?:[a-z]+|[A-Z]+|[a-z]*(?:[A-Z][a-z]{2,}\d?)+)\d{0,4})$/;

/** Such as `your-key-here`, `xxxxxxxx` or `abcdef123456`. */
export function isPlaceholder(value: string): boolean {
  return PLACEHOLDER_WORD.test(value) || SHORT_PLACEHOLDER_WORD.test(value) || isMostlyCounting(value);
}

/** Made of words and numbers, as a name, a path or a version is. */
export function isWords(value: string): boolean {
  const parts = value.split(/[-_.,:/\\@~ ]+/);
  // A key can come in short groups, which are then not all words.
  const isGrouped = parts.filter((part) => /\d[a-z]|[a-z]\d/i.test(part)).length > 2;
  return !isGrouped && !CONSONANTS.test(value) && parts.every((part) => WORD_OR_NUMBER.test(part));
}

/** More than half of its characters repeat the one before, or follow it in the alphabet. */
function isMostlyCounting(value: string): boolean {
  const codes = [...value.toLowerCase()].map((char) => char.charCodeAt(0));
  const steps = codes.slice(1).map((code, index) => code - (codes[index] ?? 0));
  return steps.filter((step) => step === 0 || step === 1).length > value.length / 2;
}
