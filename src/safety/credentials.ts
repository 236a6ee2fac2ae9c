import { isCredentialFile } from './credential-files.ts';
import { isPlaceholder, isWords } from './placeholders.ts';
import { secretSettingOn } from './secret-settings.ts';
import { KEY_BEGIN, tokensLikelyIn } from './tokens.ts';

/** A value that looks like a working credential. Masking covers more than this, since it may err on the safe side. */
export interface Credential {
  /** Such as `GitHub token`. */
  kind: string;
  /** The value, or for a private key one line of it. */
  value: string;
  /** No service issued it, so it may have been made for a test. */
  selfMade: boolean;
}

/** A line of a file, among its neighbours. */
export interface LineInFile {
  path: string;
  lines: string[];
  index: number;
}

export const linesAround = ({ lines, index }: LineInFile, reach: number): string[] =>
  lines.slice(Math.max(0, index - reach), index + reach + 1);

const TOKEN_PREFIX = /^(?:sk-(?:ant-)?[a-z\d]{2,7}-|[A-Za-z_]{2,10}[_-]|AKIA|ASIA|AIza)/;
/** Microsoft publishes this key for its storage emulator. */
const EMULATOR_KEY = /^Eby8vdM02xNO/;

const FIREBASE_FILE = /(?:^|\/)(?:google-services\.json|GoogleService-Info[\w-]*\.plist|firebase_options\w*\.dart)$/;
const FIREBASE_FIELD = /auth_?domain|messaging_?sender_?id|storage_?bucket|firebaseapp\.com|firebase_?config/i;
const BROWSER_KEY = /firebase\w{0,20}key|maps\.google(?:apis)?\.com\/maps\/|google\.com\/maps\/embed|geo\.API_KEY/i;

/** A quick test of many lines at once. If it fails, `credentialsOn` finds nothing on any of them. */
export const mayHoldCredentials = (path: string, text: string): boolean =>
  isCredentialFile(path) ||
  KEY_BEGIN.test(text) ||
  tokensLikelyIn(text).some(({ pattern }) => text.search(pattern) >= 0);

/** Every credential that starts on this line. */
export function credentialsOn(at: LineInFile): Credential[] {
  const line = at.lines[at.index] ?? '';
  const tokens = tokensLikelyIn(line).flatMap(({ kind, pattern }) =>
    (line.match(pattern) ?? []).map((value) => ({ kind, value, selfMade: false })),
  );
  const setting = tokens.length === 0 && isCredentialFile(at.path) && secretSettingOn(line, linesAround(at, 20));
  const others = setting ? [{ kind: 'credential', value: setting, selfMade: true }] : [];
  return [...privateKeyOn(at), ...tokens.filter((token) => isWorkingToken(token, at)), ...others];
}

function isWorkingToken({ kind, value }: Credential, at: LineInFile): boolean {
  const body = value.replace(TOKEN_PREFIX, '');
  if (isPlaceholder(body) || (/[_-]/.test(body) && isWords(body)) || EMULATOR_KEY.test(value)) return false;
  if (isInsideBase64(value, at.lines[at.index] ?? '')) return false;
  if (kind === 'Google API key') return !isForBrowsers(at);
  // A signed address shows the key's id to everyone who gets it, and the id alone opens nothing.
  return kind !== 'AWS access key' || !/(?:Credential|AWSAccessKeyId)=A[KS]IA/.test(at.lines[at.index] ?? '');
}

/** A few megabytes of an embedded picture can spell a key by chance. */
function isInsideBase64(value: string, line: string): boolean {
  const start = line.indexOf(value);
  return /^[A-Za-z\d+/]{100}/.test(line.slice(start, start + 100));
}

/** Firebase and Google Maps have keys that every visitor's browser or app receives. */
function isForBrowsers(at: LineInFile): boolean {
  const line = at.lines[at.index] ?? '';
  if (FIREBASE_FILE.test(at.path) || BROWSER_KEY.test(line)) return true;
  const around = linesAround(at, 6);
  return /\b(?:(?:VITE|REACT_APP|NEXT_PUBLIC)_)?api_?key\b/i.test(line) && FIREBASE_FIELD.test(around.join('\n'));
}

function privateKeyOn({ lines, index }: LineInFile): Credential[] {
  if (!KEY_BEGIN.test(lines[index] ?? '')) return [];
  const [, after = ''] = lines
    .slice(index, index + 6)
    .join('\n')
    .split(KEY_BEGIN);
  const [block = ''] = after.replaceAll('\\n', '\n').split('-----');
  const material = block.match(/[A-Za-z0-9+/]{40,}/g) ?? [];
  // Keys of one type start alike, so a later line tells them apart best.
  const value = material[2] ?? material.at(-1);
  const isShortened = /\.{3}|…/.test(block);
  if (!value || isShortened || material.every((each) => isPlaceholder(each) || isWords(each))) return [];
  return [{ kind: 'private key', value, selfMade: true }];
}
