import { isDataFormat, isInLanguageFolder, isProse, isSource, isTranslation } from '../../content/names.ts';
import type { LineInFile } from '../../safety/credentials.ts';

/** An override shows even Latin letters from right to left. Ordinary writing has no use for that. */
const REVERSED_LATIN = /\u202e\P{L}{0,80}[A-Za-z]/u;
const OPENING = /[\u202a\u202b\u202d\u202e\u2066-\u2068]/;
/** An isolate or an embedding that is closed, and that crosses no edge of a string or a comment. */
const CLOSED =
  /[\u2066-\u2068](?:(?!\/\*|\*\/)[^"'`\u202a-\u202e\u2066-\u2069])*\u2069|[\u202a\u202b\u202d](?:(?!\/\*|\*\/)[^"'`\u202a-\u202e\u2066-\u2069])*\u202c/g;
const RIGHT_TO_LEFT_LETTER = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;

/** Whether control characters can make this line look like other code than it is. */
export function reordersCode({ path, lines, index }: LineInFile): boolean {
  const line = lines[index] ?? '';
  if (REVERSED_LATIN.test(line)) return true;
  if (!OPENING.test(line) || [isProse, isTranslation, isDataFormat].some((test) => test(path))) return false;
  const isRightToLeft = RIGHT_TO_LEFT_LETTER.test(line);
  if (isRightToLeft && (isInLanguageFolder(path) || !isSource(path))) return false;
  // One pair inside another swaps words, which only right-to-left writing needs.
  const rest = line.replace(CLOSED, '');
  return OPENING.test(isRightToLeft ? rest.replace(CLOSED, '') : rest);
}
