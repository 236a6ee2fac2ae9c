import { isUtf8 } from 'node:buffer';
import { decodeText, UTF8_SEQUENCE, utf16Of } from './decode.ts';

export interface DecodedFile {
  text: string;
  /** Present if the bytes are not all Unicode. The text is then the likeliest reading, and may be wrong. */
  guessedEncoding?: string;
}

/** How Python, Ruby, Emacs and XML name a file's encoding in its first two lines. */
const DECLARATION = /^(?:.*\n)?[ \t]*(?:#|\/[/*]|<\?xml).*?coding[:=] ?["']?([\w-]+)/;
const WORD = /[A-Za-z]{0,20}[\x80-\xff][\x40-\xff]*/g;
/** Latin scripts have few accented letters in a row. In Shift-JIS, the second byte of a character may be ASCII. */
const NOT_LATIN = /[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xfc]){2}/;
const LATIN = /^(?:windows-125[0247]|ISO-8859-[129])$/;
const WESTERN = /^(?:windows-1252|ISO-8859-1)$/;
/** chardet gives this confidence to each encoding in which the bytes are merely valid. */
const NO_EVIDENCE = 10;
const SAMPLE_LENGTH = 4000;

/** Decodes a whole file. The detector is loaded only for a file that is not Unicode. */
export async function decodeFile(bytes: Uint8Array): Promise<DecodedFile> {
  if (isUtf8(bytes) || utf16Of(bytes)) return { text: decodeText(bytes) };
  const guessedEncoding = await guessEncoding(Buffer.from(bytes).toString('latin1'));
  return { text: decodeText(bytes, guessedEncoding), guessedEncoding };
}

/** A warning for a file whose encoding was guessed. */
export function describeGuess(name: string, encoding: string): string {
  const reading = encoding === 'utf-8' ? 'its stray bytes were read as windows-1252' : `it was read as ${encoding}`;
  return `${name} is not valid UTF-8, so ${reading}, which is a guess. Save it as UTF-8 to be sure.`;
}

/** `raw` has one character for each byte. */
async function guessEncoding(raw: string): Promise<string> {
  const declared = standardName(DECLARATION.exec(raw.slice(0, 300))?.[1]);
  if (declared && !declared.startsWith('utf-')) return declared;

  // Code is mostly ASCII, which would hide the few words that show the encoding.
  const invalidLines = raw.split('\n').filter((line) => !isUtf8(Buffer.from(line, 'latin1')));
  const words = (invalidLines.join('\n').match(WORD) ?? []).slice(0, SAMPLE_LENGTH);
  const sample = words.join(' ').slice(0, SAMPLE_LENGTH);
  const strayBytes = count(sample.replace(UTF8_SEQUENCE, ''), /[\x80-\xff]/g);
  if (count(sample, /[\x80-\xff]/g) >= 3 * strayBytes) return 'utf-8';

  const ranked = await rankEncodings(sample);
  const isLatin = 3 * words.filter((word) => NOT_LATIN.test(word)).length < words.length;
  return standardName(isLatin ? chooseLatin(ranked, words) : chooseOther(ranked, sample)) ?? 'windows-1252';
}

type Ranking = { name: string; confidence: number }[];

async function rankEncodings(sample: string): Promise<Ranking> {
  const { analyse } = (await import('chardet')).default;
  // chardet does not judge a short text, and a comment is often all that there is.
  const matches = analyse(Buffer.from(''.padEnd(SAMPLE_LENGTH, ` ${sample}`), 'latin1'));
  return matches.filter(({ confidence }) => confidence > NO_EVIDENCE);
}

/** The Latin encodings differ in few letters, so the commonest is taken unless several words clearly suggest another. */
function chooseLatin(ranked: Ranking, words: string[]): string | undefined {
  // chardet takes short French texts for Baltic.
  const best = ranked.find(({ name }) => LATIN.test(name) && name !== 'windows-1257');
  const western = ranked.find(({ name }) => WESTERN.test(name))?.confidence ?? 0;
  return best && new Set(words).size >= 5 && best.confidence > 1.2 * western ? best.name : undefined;
}

function chooseOther(ranked: Ranking, sample: string): string {
  // Small letters in Windows-1251 are capitals in KOI8-R, and chardet ignores case.
  const looksLike1251 = count(sample, /[\xe0-\xff]/g) > 2 * count(sample, /[\x80-\xdf]/g);
  const best = ranked.find(({ name }) => !LATIN.test(name) && !(looksLike1251 && name === 'KOI8-R'));
  if (best) return best.name;
  if (looksLike1251) return 'windows-1251';
  return /[\x81-\x9f]/.test(sample) ? 'shift_jis' : 'gb18030';
}

/** Nothing for an encoding that Node cannot decode. */
function standardName(label: string | undefined): string | undefined {
  try {
    return label && new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;
