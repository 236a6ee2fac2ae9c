export const MASK = '[secret masked]';

/** Tokens that their issuers made recognisable. Each pattern starts with a literal, so that matching stays linear. */
const TOKENS: Record<string, RegExp> = {
  'GitHub token': /ghs_\d{1,20}_[\w-]{10,200}\.[\w-]+\.[\w-]+|gh[pousr]_[A-Za-z0-9]{30,}|github_pat_\w{40,}/,
  'GitLab token': /gl(?:pat|dt|rt)-[\w-]{20,}/,
  'AWS access key': /(?<![A-Z0-9])(?:AKIA|ASIA)[A-Z0-9]{16}(?![A-Za-z0-9])/,
  'AWS secret key': /(?<=secret_?access_?key["']?\s{0,4}[:=]\s{0,4}["']?)[A-Za-z0-9/+]{40}(?![\w/+])/i,
  'Google API key': /(?<!(?<!\\)[A-Za-z0-9])AIza[\w-]{35}/,
  'Anthropic API key': /sk-ant-[\w-]{30,}/,
  'OpenAI API key': /(?<!(?<!\\)[A-Za-z])sk-(?:(?:proj|svcacct|admin|or-v1)-[\w-]{30,}|[A-Za-z0-9]{32,})/,
  'Slack token': /xox[abeprs]-\d[A-Za-z0-9-]{15,}|(?<=hooks\.slack\.com\/services\/)T\w{5,}\/B\w{5,}\/\w{20,}/,
  'Stripe key': /[rs]k_live_[A-Za-z0-9]{20,}/,
  'npm token': /\bnpm_[A-Za-z0-9]{36,}/,
  'PyPI token': /pypi-AgE[\w-]{50,}/,
  'Hugging Face token': /\bhf_[A-Za-z0-9]{34,}/,
  'SendGrid key': /\bSG\.[\w-]{22}\.[\w-]{43}/,
};

/** Masked to be safe, but too often harmless to report. */
const SUSPECTS = [
  /(?<![\w-])eyJ[\w-]{10,}\.eyJ[\w-]{10,}\.[\w-]{10,}/,
  /(?<=:\/\/[^\s:/@]{0,64}:)(?![$%{<])[^\s:/@'"`]{8,200}(?=@)/,
];

const KEY_BEGIN = /-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----/;
const KEY_END = /-----END [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----/;
/** A hunk can show a key without its first line, its last line, or both. */
const KEY_BLOCK = new RegExp(`(?<=${KEY_BEGIN.source})(?:(?!-----)[^]){20,16000}`, 'g');
const KEY_LINE =
  /^([ \t"'`#*>]{0,80})(?=.{0,70}[G-Z])[A-Za-z0-9+/]{64}(?:[A-Za-z0-9+/]{6}){0,2}(?=[\\nr"'`,;+ ]{0,12}$)/gm;
const KEY_TAIL = new RegExp(
  String.raw`(?<=^[ \t"'#*>]{0,80}|\\n)[A-Za-z0-9+/=]{4,76}(?=[\\n"',+#*>\s]{1,60}${KEY_END.source})`,
  'gm',
);

const SECRET_VARIABLE =
  /(?:^|_)(?:API[_-]KEY|TOKEN|SECRET|PASSWORD|(?:PRIVATE|SECRET|ACCESS)_KEY)$|^INPUT_GITHUB-TOKEN$/;
/** Stand-ins such as `none` or `postgres`, and a key's first and last line. Masking them would garble ordinary code. */
const NOT_SECRET = /^(?:.{0,7}|[a-z]{8,15}|-----.*-----)$/;

/** Masks our own credentials and recognisable tokens. It never adds or removes a line. */
export class Secrets {
  /** Longest first, since one may hold another. */
  #known: string[] = [];
  readonly #patterns = [...Object.values(TOKENS), ...SUSPECTS].map((each) => new RegExp(each, `${each.flags}g`));

  /** Starts from the variables in `env` that are named like credentials. */
  constructor(env: NodeJS.ProcessEnv = {}) {
    for (const [name, value] of Object.entries(env)) if (SECRET_VARIABLE.test(name)) this.add(value);
  }

  add(secret: string | undefined): void {
    const lines = (secret ?? '').split('\n').map((line) => line.trim());
    const known = new Set([...this.#known, ...lines.filter((line) => !NOT_SECRET.test(line))]);
    this.#known = [...known].sort((a, b) => b.length - a.length);
  }

  /** Whether the text has one of our own credentials, and one too long to be there by chance. */
  isLeakedIn(text: string): boolean {
    return this.#known.some((secret) => secret.length >= 20 && text.includes(secret));
  }

  readonly mask = (text: string): string => {
    let masked = text;
    for (const secret of this.#known) masked = masked.replaceAll(secret, MASK);
    for (const pattern of this.#patterns) masked = masked.replace(pattern, MASK);
    if (masked.includes('PRIVATE KEY')) masked = masked.replace(KEY_BLOCK, maskKey).replace(KEY_TAIL, MASK);
    return masked.replace(KEY_LINE, `$1${MASK}`);
  };
}

/** The kind of real-looking credential that starts on `line`, if any. A key's material may be on the `next` line. */
export function credentialOn(line: string, next = ''): string | undefined {
  if (KEY_BEGIN.test(line) && /[A-Za-z0-9+/]{40}|Proc-Type:/.test(`${line}\n${next}`)) return 'private key';
  return Object.entries(TOKENS).find(([, pattern]) => {
    const token = pattern.exec(line)?.[0];
    return token && !/example|x{8}|0{12}/i.test(token);
  })?.[0];
}

/** Code between a key's first and last line stays readable, or a change could hide its edits there. */
function maskKey(block: string): string {
  const material = block.match(/[A-Za-z0-9+/=]{16,}/g)?.join('') ?? '';
  const isAllKey = material.length > 0.8 * block.replace(/\s/g, '').length;
  return block.replace(isAllKey ? /[A-Za-z0-9+/=]{4,}/g : /[A-Za-z0-9+/=]{40,}/g, MASK);
}
