import { describe, expect, test } from 'vitest';
import { compareTexts } from '../../src/diff/texts.ts';
import { checkChange } from '../../src/pipeline/checks.ts';
import { EMPTY_SNAPSHOT, overlay } from '../../src/repo/memory.ts';
import { MASK, Secrets } from '../../src/safety/secrets.ts';
import { KEY_BEGIN, KEY_BODY, KEY_END, noise, PRIVATE_KEY, TOKENS } from '../safety/samples.ts';

/** The severity of each finding that the checks make on a change from `before` to `after`. */
async function alarms(after, before = {}) {
  const files = await Promise.all(
    Object.keys(after).map(async (path) => {
      const hunks = await compareTexts(before[path] ?? '', after[path]);
      return { path, oldPath: path, status: path in before ? 'modified' : 'added', content: 'text', hunks };
    }),
  );
  const [base, head] = [before, after].map((texts) => overlay(EMPTY_SNAPSHOT, new Map(Object.entries(texts))));
  return (await checkChange({ files, base, head }, new Map(), new Secrets())).map(({ severity }) => severity);
}

const RANDOM = noise('setting', 24);
const filler = 'step();\n'.repeat(20);

describe('a setting in a .env file', () => {
  test.each([
    'TOKENIZER_MODEL=sentence-transformers/all-MiniLM-L6-v2',
    'SSH_KEY_PATH=/home/deploy/.ssh/id_ed25519',
    'DB_PASSWORD_FILE=/run/secrets/db_password',
    'CACHE_KEY_PREFIX=shop_development_v2',
    'JWT_PRIVATE_KEY=./keys/jwtRS256.pem',
    'TOKEN_EXPIRY_MS=1209600000000',
    'SECRET_BACKEND=AwsSecretsManager',
    'TOKEN_ENDPOINT=https://login.a.test/oauth2/v2.0/token',
    'PASSWORD_HASHER=django.contrib.auth.hashers.Argon2PasswordHasher',
    'AUTH_DOMAIN=dev-8f3k2j1x.eu.auth0.com',
    'KMS_KEY=arn:aws:kms:eu-west-1:210987654321:key/1f3a9c2e-77b1-4c0d-9e55-8a6b3d21f0c4',
    'DB_PASSWORD=$POSTGRES_PASSWORD',
    'API_SECRET=op://development/shop/credential',
    'SECRET_KEY=change-this-before-you-deploy',
    'DB_PASSWORD=local_password_123',
    'DB_PASSWORD=postgres-for-shop',
    'JWT_SECRET=superSecretValue',
    'API_TOKEN=to-be-filled-in',
    'TLS_SECRET=shop/tls/certificate',
    'PARTITION_KEY=customer-region',
    'DB_USER=healthchecks\nDB_PASSWORD=healthchecks',
    'DB_PASSWORD="{{ vault.database }}"',
    'PASSWORD_PATTERN=^(?=.*[A-Z]).{12,}$',
    'PASSWORD_HASHER=django.contrib.auth.hashers.PBKDF2SHA1PasswordHasher',
    'PASSWORD_HINT="Use 12 letters (or more)!"',
    'SECRET_PROJECT=shop-4f3a2b1',
    `DEPLOY_KEY="ssh-ed25519 ${RANDOM}"`,
    'GCP_KEY=shop-4f3a2b1c9d8e.json',
    'SORT_KEY=created_at#id',
    'IMAGE_PULL_SECRET=regcred-production',
    'REQUIRE_PASSWORD=always_required',
    'SESSION_SECRET="keyboard cat"',
    `KEYCLOAK_CLIENT=${RANDOM}`,
    `SIGNING_KEY_ID=${RANDOM}`,
    `NEXT_PUBLIC_MAP_TOKEN=${RANDOM}`,
    `STRIPE_KEY=pk_live_${RANDOM}`,
  ])('is no secret: %s', async (line) => {
    expect(await alarms({ '.env.dev': `${line}\n` })).toEqual([]);
  });

  test.each([
    `DB_PASSWORD=${RANDOM}`,
    'DB_PASSWORD="Winter#2031!rain"',
    'PASSWORD=correct-horse-battery',
    'GPG_PASSPHRASE="purple monkey dishwasher"',
    'clientSecret=WinterRainMountain2031',
    'DB_PASSWORD_PROD=Winter#2031!rain',
    'DB_PASSWORD=$7hQ!x2Lp9@zR',
    'SMTP_PASS=qhzwoekrmvutaixn',
    'TOKEN_BILLING=zXNc_ws6-3kaA37k6kaSoR',
    `VITE_CLIENT_SECRET=${RANDOM}`,
    `REPUBLIC_TOKEN=${RANDOM}`,
    'DBPASSWORD=Tr0ub4dor-h0rse',
    `export API_KEY_PRODUCTION='${RANDOM}'`,
    `APP_KEY=base64:${RANDOM}==`,
    `SESSION_SECRET=/${RANDOM}+`,
    'SERVICE_TOKEN=1f3a9c2e-77b1-4c0d-9e55-8a6b3d21f0c4',
    `//registry.a.test/:_authToken=${RANDOM}`,
    `SSH_KEY_PATH=${TOKENS.github}`,
  ])('is a secret: %s', async (line) => {
    expect(await alarms({ '.env.dev': `${line}\n` })).toEqual(['critical']);
  });
});

test.each([
  `ghp_${'1234567890'}abcdefghijklmnopqrstuvwxyz`,
  `ghp_${'A'.repeat(36)}`,
  `${'sk'}-ant-api03-put-the-key-of-the-team-in-this-place`,
  `${'glpat'}-YOUR_ACCESS_TOKEN_HERE`,
  `${'xoxb'}-123456789012-1234567890123-abcdefghijklmnopqrstuvwx`,
  `${'AKIA'}1234567890ABCDEF`,
  `https://a.test/file?X-Amz-Credential=${TOKENS.aws}%2F2025`,
  `data:image/png;base64,${noise('start', 90)}/${TOKENS.google}${noise('rest', 90)}`,
  `${KEY_BEGIN}\\n${KEY_BODY[0]}...\\n${KEY_END}`,
  `${KEY_BEGIN}\n${'X'.repeat(64)}\n${KEY_END}`,
])('a placeholder is no secret, and does not hide a real one beside it: %s', async (placeholder) => {
  expect(await alarms({ 'README.md': `${placeholder}\n` })).toEqual([]);
  expect(await alarms({ 'README.md': `${placeholder} ${TOKENS.github}\n` })).toEqual(['critical']);
});

test('a random token is almost never taken for a placeholder', async () => {
  const tokens = Array.from({ length: 1000 }, (_, n) => [
    `${'ghp'}_${noise(`a${n}`, 36)}`,
    `${'AKIA'}${noise(`b${n}`, 16).toUpperCase()}`,
  ]);
  const files = Object.fromEntries(tokens.flat().map((token, n) => [`${n}.js`, `${token}\n`]));
  expect((await alarms(files)).length).toBeGreaterThanOrEqual(1998);
});

test('an AWS secret key and an allow comment are found inside the strings of a notebook', async () => {
  const cell = (...lines) => ({ 'a.ipynb': lines.map((line) => `    ${JSON.stringify(`${line}\n`)},\n`).join('') });
  const line = `os.environ["AWS_SECRET_ACCESS_KEY"] = "${noise('aws secret', 40)}"`;
  expect(await alarms(cell(line))).toEqual(['critical']);
  expect(await alarms(cell('# secondlook:allow', line))).toEqual([]);
});

test("Firebase's key for browsers is no secret, but another key beside it is", async () => {
  const config = (extra = '') =>
    `init({\n  apiKey: '${TOKENS.google}',\n  authDomain: 'a.firebaseapp.com',\n${extra}});\n`;
  expect(await alarms({ 'a.js': config(), 'app/google-services.json': `"current_key": "${TOKENS.google}"\n` })).toEqual(
    [],
  );
  expect(await alarms({ 'a.js': config(`  geminiApiKey: '${TOKENS.google}',\n`) })).toEqual(['critical']);
  expect(await alarms({ 'a.js': `new GoogleGenAI({ apiKey: '${TOKENS.google}' });\n` })).toEqual(['critical']);
});

test('a value that the file held, or that only moved, is not new', async () => {
  const before = { 'a.js': `use("${TOKENS.github}")\n${filler}` };
  expect(await alarms({ 'a.js': `use('${TOKENS.github}');\n${filler}` }, before)).toEqual([]);
  expect(await alarms({ 'a.js': `${before['a.js']}again('${TOKENS.github}');\n` }, before)).toEqual([]);
  expect(await alarms({ 'a.js': filler, 'b.js': `use('${TOKENS.github}');\n` }, before)).toEqual([]);
  expect(await alarms({ 'a.js': `use("${TOKENS.github}", "${TOKENS.stripe}")\n${filler}` }, before)).toEqual([
    'critical',
  ]);
});

test("a private key among the tests is a low finding, while a service's token there stays critical", async () => {
  expect(await alarms({ 'test/certs/server.key': PRIVATE_KEY, 'tls/localhost.key': PRIVATE_KEY })).toEqual([
    'low',
    'low',
  ]);
  expect(await alarms({ 'latest/server.key': PRIVATE_KEY, 'test/a.js': TOKENS.aws })).toEqual(['critical', 'critical']);
});

test.each([
  'use(%); // secondlook:allow',
  '# secondlook:allow, it is revoked\nuse(%)',
  'use(%) # gitleaks:allow',
  'use(%) # trufflehog:ignore',
  'use(%) # pragma: allowlist secret',
  '# pragma: allowlist nextline secret\nuse(%)',
  'use(%); // secretlint-disable-line',
  '// secretlint-disable-next-line\nuse(%);',
  `// secretlint-disable\n${filler}use(%);\n// secretlint-enable`,
])('an allow comment covers its own line only, which is still masked: %j', async (template) => {
  const text = `${template.replace('%', TOKENS.github)}\n`;
  expect(await alarms({ 'a.js': text }, { 'a.js': template.replace(/use.*/, '') })).toEqual([]);
  expect(await alarms({ 'a.js': `${text}use(${TOKENS.stripe});\n` })).toEqual(['critical']);
  expect(new Secrets().mask(text)).toBe(`${template.replace('%', MASK)}\n`);
});

describe('conflict markers', () => {
  const conflict = `${'<'.repeat(7)} HEAD\nours\n=======\ntheirs\n${'>'.repeat(7)} topic\n`;
  const fenced = `\`\`\`\n${conflict}\`\`\`\n`;

  test.each([
    ['docs/git.md', `A conflict looks like this:\n${fenced}`],
    ['test/parse.test.js', `const unresolvedConflict = \`\n${conflict}\`;\n`],
    ['testdata/merge/result.txt', conflict],
    ['prompt.py', conflict.replace('HEAD', 'SEARCH').replace('topic', 'REPLACE')],
    ['guide.rst', `Example\n${'>'.repeat(7)}\n`],
    ['help.py', `# secondlook:allow\n${conflict}`],
  ])('are meant in %s', async (path, text) => {
    expect(await alarms({ [path]: text })).toEqual([]);
  });

  test.each([
    ['CHANGELOG.md', `- Fix a conflict of names\n${conflict}`],
    ['README.md', `Install it:\n${fenced}`],
    ['test/sum.test.js', conflict],
    ['src/conflict.js', conflict],
    ['src/half.js', `theirs\n${'>'.repeat(7)} topic\n`],
  ])('are a mistake in %s', async (path, text) => {
    expect(await alarms({ [path]: text })).toEqual(['high']);
  });
});

describe('bidirectional controls', () => {
  test.each([
    ['locales/ar.json', '"hello": "مرحبا \u2068{name}\u2069"'],
    ['lang/he/auth.php', "'hello' => '\u202bשלום',"],
    ['res/values-fa/strings.xml', '<string name="go">\u202eادامه</string>'],
    ['po/fa.po', 'msgstr "\u202bسلام"'],
    ['src/greet.js', "say('مرحبا \u2067أهلا \u2066Ann\u2069\u2069');"],
    ['src/greet.js', "say('Hello \u2068Ann\u2069');"],
    ['src/strip.js', "text.replace('\u202e', ''); // secondlook:allow"],
  ])('are harmless in %s: %j', async (path, line) => {
    expect(await alarms({ [path]: `${line}\n` })).toEqual([]);
  });

  test.each([
    ['locales/ar.json', '"file": "\u202egpj.exe"'],
    ['src/a.js', 'limit = 1; /* \u202e 01 \u202c */'],
    ['src/a.py', "''' Subtract the funds, then \u2067''' ;return"],
    ['src/a.js', 'if (role !== "user\u2066" /* admin \u2069*/) {}'],
    ['src/a.js', '// \u2067\u2066run();\u2069 \u2066check();\u2069\u2069'],
    ['locales/ar.js', 'run("a\u2067"); // \u2066b'],
  ])('can hide code in %s: %j', async (path, line) => {
    expect(await alarms({ [path]: `${line}\n` })).toEqual(['high']);
  });
});
