import { isPlaceholder, isWords } from './placeholders.ts';

/** Reads `NAME=value` in a file such as .env, where a secret has no known format. */

const SETTING = /^\s*(?:(?:export|set|declare -x)\s+)?([^\s#=]{1,120})\s*=\s*(?:"([^"]*)|'([^']*)|(\S*))/;
const SHORTEST = 12;

const SECRET_WORD = /password|passwd|passphrase|secret|token(?!iz)|api_?key|keypass/;
/** These have other meanings too, as in `AUTH_PROVIDER` or `KEY_LENGTH`. */
const MAYBE_SECRET_WORD = /(?:^|_)(?:pass|pwd|keys?|auth)(?:_|$)/;
/** Only a stage or a number may follow the word for a secret, as in `DB_PASSWORD_PROD`. */
const PLAINLY_SECRET =
  /(?:password|passwd|passphrase|secret|token|(?:secret|api|app|access|private|master|signing|encryption)_?key(?:_base)?|(?:^|_)(?:pass|pwd))(?:_(?:prod|production|live|staging|old|new|\d+))*$/;
/** A name that describes a secret. */
const ABOUT_A_SECRET =
  /_(?:file|path|dir|ids?|name|url|uri|host|domain|prefix|suffix|model|header|type|arn|hash|address|fingerprint|audience|issuer|version|regex|pattern|chars|cron|contract)$/;
/** A switch, the key of a table or a keyboard, or the name under which Kubernetes keeps a secret. */
const OTHER_MEANING =
  /^(?:use|require|allow|enable|show)_|(?:^|_)(?:(?:sort|partition|routing|object|idempotency|hot)_?key|(?:pull|tls|k_8_?s)_secret)$/;
/** A name whose value every visitor receives. */
const PUBLISHED =
  /(?:^|_)(?:public|publishable|(?:site|anon|cache|search)_?key)|^(?:vite|react_app|vue_app|gatsby)_|firebase_api_key/;
const NEVER_PUBLISHED = /password|secret|private/;

const RANDOM_RUN = /[A-Za-z\d+/]{16}/;
const MIXED_CHARACTERS = /^(?=.*[a-z])(?=.*[A-Z])(?=.*\d)/;
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** A variable or a template that gives the value. A password can also start with any of these marks. */
const VARIABLE =
  /^(?:\$(?:[A-Z_][A-Z\d_]*|[a-z_]+)(?![A-Za-z\d])[\w/.:$-]*$|\$\(|\{\{|\{%|<%|`|<.*>$|\[.*\]$|\{.*\}$|([%@]|__)\w+\1$)|[$#]\{/;
/** A path, a file's name, an address or a name from code. */
const LOCATION =
  /^(?:\/[a-z_.-]+\/|~\/|\.{1,2}\/|[A-Z]:\\|[a-z\d+]+:\/\/|arn:|[a-z]+\.[a-z]+\.|id_(?:rsa|ecdsa|ed25519))|\.(?:pem|key|p12|json|txt|csv)$|:\{\w+\}/;
/** An encrypted value, or a public key. A private key has a check of its own. */
const SAFE_TO_SHOW = /^(?:encrypted:|ENC[[(]|pk[_.]|ssh-\w+ |ecdsa-sha2-|age1|-----BEGIN )/;
/** Among plain words: a path, or a name from code. */
const NAME_OF_SOMETHING = /\/|^\w+(?:\.\w+){2,}$|^[A-Z]+(?:_[A-Z]+)+$/;
/** A password for development says what it is or where it is used, and a placeholder says what to do. */
const DEFAULT_OR_HINT =
  /passw|secret|token|postgres|mysql|maria|mongo|redis|rabbit|minio|elastic|docker|develop|default|local|unsafe|keyboard_cat|(?:^|_)(?:dev|ci|demo|pass|key|admin|root|guest|user|not|none|unused|todo|tbd|here|be|me|fill|insert|enter|paste|ask|see|random|generate)(?:_|$)/;

/** The value on this line, if both it and its name look secret. `nearby` has the lines around it. */
export function secretSettingOn(line: string, nearby: string[]): string | undefined {
  const { name, value } = settingOn(line);
  if (value.length < SHORTEST || isHarmlessName(name)) return undefined;
  const isHarmless = [VARIABLE, LOCATION, SAFE_TO_SHOW].some((pattern) => pattern.test(value)) || isPlaceholder(value);
  return !isHarmless && fitsName(value, name, nearby) ? value : undefined;
}

/** The less the name says, the more random the value must look. */
function fitsName(value: string, name: string, nearby: string[]): boolean {
  if (PLAINLY_SECRET.test(name)) return !isWords(value) || isPassphrase(value, nearby);
  if (isWords(value) || /\s/.test(value)) return false;
  if (name.endsWith('_key')) return true;
  if (SECRET_WORD.test(name)) return RANDOM_RUN.test(value) || MIXED_CHARACTERS.test(value) || UUID.test(value);
  return MAYBE_SECRET_WORD.test(name) && RANDOM_RUN.test(value);
}

function settingOn(line: string): { name: string; value: string } {
  const [, name = '', doubleQuoted, singleQuoted, bare = ''] = SETTING.exec(line) ?? [];
  return { name: snakeCase(name), value: doubleQuoted ?? singleQuoted ?? bare };
}

const isHarmlessName = (name: string): boolean =>
  ABOUT_A_SECRET.test(name) || OTHER_MEANING.test(name) || (PUBLISHED.test(name) && !NEVER_PUBLISHED.test(name));

function isPassphrase(words: string, nearby: string[]): boolean {
  if (NAME_OF_SOMETHING.test(words) || DEFAULT_OR_HINT.test(snakeCase(words))) return false;
  // Another usual default repeats the name of the user or of the database.
  return !nearby.map(settingOn).some(({ name, value }) => value === words && !PLAINLY_SECRET.test(name));
}

/** `dbPassword2` and `DB-PASSWORD-2` both become `db_password_2`. */
const snakeCase = (text: string): string =>
  text.replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)|[^A-Za-z\d]+/g, '_').toLowerCase();
