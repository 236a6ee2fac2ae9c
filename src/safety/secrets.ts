import { isWords } from './placeholders.ts';
import { KEY_BEGIN, KEY_END, tokensLikelyIn } from './tokens.ts';

export const MASK = '[secret masked]';

/** These two are masked to be safe, but are too often harmless to report. */
const JSON_WEB_TOKEN = /(?<![\w-])eyJ[\w-]{10,}\.eyJ[\w-]{10,}\.[\w-]{10,}/g;
const URL_PASSWORD = /(:\/\/[^\s:/@?#]{0,64}:)([^\s:/@'"`]{8,200})(?=@)/g;
/** In a password's place: a template's variable, a port with a query after it, or a word that stands for a password. */
const NOT_A_PASSWORD =
  /^(?:[${<]|\[.*\]$|%(?![\dA-F]{2})|\d{2,5}(?:\?|[#;]\w+=)|\*+$)|[$#]\{|\{\{.*\}\}|\\\(|^(?:(?:my|your|db)[_-]?)?(?:password|postgres|changeme)$/i;

/** A hunk can show a key without its first line, its last line, or both. */
const KEY_BLOCK = new RegExp(`(?<=${KEY_BEGIN.source})(?:(?!-----)[^]){20,16000}`, 'g');
/** The first lookahead only saves time: most lines fail it at once. */
const KEY_LINE =
  /^([ \t"'`#*>]{0,80})(?=[A-Za-z0-9+/]{64})(?=.{0,70}[G-Z])[A-Za-z0-9+/]{64}(?:[A-Za-z0-9+/]{6}){0,2}(?=[\\nr"'`,;+ ]{0,12}$)/gm;
const ALPHABET = /abcdefghijklmnop/i;
const KEY_TAIL = new RegExp(
  String.raw`(?<=^[ \t"'#*>]{0,80}|\\n)[A-Za-z0-9+/=]{4,76}(?=[\\n"',+#*>\s]{1,60}${KEY_END.source})`,
  'gm',
);

const SECRET_VARIABLE =
  /(?:^|_)(?:API[_-]KEY|TOKEN|SECRET|PASSWORD|(?:PRIVATE|SECRET|ACCESS)_KEY)$|^INPUT_GITHUB-TOKEN$/;
/** Words such as `none` or `postgres`, paths, and a key's first and last line. Masking them would garble ordinary code. */
const NOT_SECRET = /^(?:.{0,7}|[a-z]{8,15}|[.~]?(?:\/[a-z_.-]+){2,}|-----.*-----)$/;

/** Masks our own credentials and recognisable tokens. It never adds or removes a line. */
export class Secrets {
  /** Longest first, since one may hold another. */
  #known: string[] = [];

  /** Starts from the variables in `env` that are named like credentials. */
  constructor(env: NodeJS.ProcessEnv = {}) {
    for (const [name, value] of Object.entries(env)) if (SECRET_VARIABLE.test(name)) this.add(value);
  }

  add(secret: string | undefined): void {
    const lines = (secret ?? '').split('\n').map((line) => line.trim());
    const known = new Set([...this.#known, ...lines.filter((line) => !NOT_SECRET.test(line))]);
    this.#known = [...known].sort((a, b) => b.length - a.length);
  }

  /** Our own credentials in the text, if they are too long to be there by chance. */
  leakedIn(text: string): string[] {
    return this.#known.filter((secret) => secret.length >= 20 && text.includes(secret));
  }

  readonly mask = (text: string): string => {
    let masked = text;
    for (const secret of this.#known) masked = masked.replaceAll(secret, MASK);
    for (const { pattern } of tokensLikelyIn(masked)) masked = masked.replace(pattern, MASK);
    masked = masked.replace(JSON_WEB_TOKEN, MASK);
    masked = masked.replace(URL_PASSWORD, (all, user, password) => (NOT_A_PASSWORD.test(password) ? all : user + MASK));
    if (masked.includes('PRIVATE KEY')) masked = masked.replace(KEY_BLOCK, maskKey).replace(KEY_TAIL, MASK);
    return masked.replace(KEY_LINE, maskKeyLine);
  };
}

/** An alphabet, a long name or a path can have the length of a key's line by chance. */
function maskKeyLine(line: string, indent: string): string {
  const text = line.slice(indent.length);
  return ALPHABET.test(text) || isWords(text) ? line : indent + MASK;
}

/** Code between a key's first and last line stays readable, or a change could hide its edits there. */
function maskKey(block: string): string {
  const material = block.match(/[A-Za-z0-9+/=]{16,}/g)?.join('') ?? '';
  const isAllKey = material.length > 0.8 * block.replace(/\s/g, '').length;
  return block.replace(isAllKey ? /[A-Za-z0-9+/=]{4,}/g : /[A-Za-z0-9+/=]{40,}/g, MASK);
}
