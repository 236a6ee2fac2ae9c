import { expect, test } from 'vitest';
import { isCredentialFile } from '../../src/safety/credential-files.ts';
import { credentialsOn } from '../../src/safety/credentials.ts';
import { MASK, Secrets } from '../../src/safety/secrets.ts';
import { finding, submit } from '../support/chat.ts';
import { callTools, createChange, meanChange, meanFinding, review } from '../support/review.ts';
import { KEY_BEGIN, KEY_BODY, KEY_END, noise, PRIVATE_KEY, TOKENS } from './samples.ts';

const { mask } = new Secrets();
const leaked = (text) => KEY_BODY.filter((line) => text.includes(line.slice(0, 16)));

test.each(Object.entries(TOKENS))('masks a %s token, wherever it stands', (_, token) => {
  for (const around of ['%', 'key = "%";', 'KEY=%\r\n', '"a\\n%\\n"', 'https://a.test/?key=%&b']) {
    expect(mask(around.replace('%', token))).toBe(around.replace('%', MASK));
  }
});

const hex = (length) => Buffer.from(noise('hex', length / 2)).toString('hex');

test.each([
  ['aws_secret_access_key = ', noise('a', 40)],
  ['AccountKey=', `${noise('b', 86)}==`],
  ['https://hooks.slack.com/services/', `T${noise('c', 8)}/B${noise('d', 8)}/${noise('e', 24)}`],
  ...[
    ['GOCSPX-', noise('f', 28)],
    ['gsk_', noise('g', 52)],
    ['shpat_', hex(32)],
    ['rubygems_', hex(48)],
    ['dckr_pat_', noise('h', 27)],
    ['dop_v1_', hex(64)],
    ['dapi', hex(32)],
    ['hvs.', noise('i', 95)],
    ['glsa_', `${noise('j', 32)}_${hex(8)}`],
    ['lin_api_', noise('k', 40)],
  ].map(([prefix, body]) => ['key: ', prefix + body]),
])('masks and reports the token of service %#', (label, value) => {
  expect(mask(label + value)).toBe(label + MASK);
  expect(credentialsOn({ path: 'a.yml', lines: [label + value], index: 0 })).toMatchObject([{ value }]);
});

test.each(['s3cr3t-pass', '%40s3cr3t-pass', '12345678', 's3cr3t#pa?ss'])(
  'masks the password %s in a URL',
  (password) => {
    expect(mask(`postgres://app:${password}@db/app`)).toBe(`postgres://app:${MASK}@db/app`);
  },
);

test.each([
  ['as a file', PRIVATE_KEY],
  ['with CRLF', PRIVATE_KEY.replaceAll('\n', '\r\n')],
  ['in JSON', JSON.stringify({ key: PRIVATE_KEY })],
  ['indented', PRIVATE_KEY.replace(/^/gm, '    ')],
  ['as joined strings', PRIVATE_KEY.replace(/.+/g, '  "$&\\n" +')],
  ['on one line', PRIVATE_KEY.replaceAll('\n', ' ')],
  ['without its first line', [...KEY_BODY, KEY_END].join('\n')],
  ['without its last line', [KEY_BEGIN, ...KEY_BODY].join('\n')],
  ['without either', KEY_BODY.slice(2, 8).join('\n')],
])('masks a private key %s, and keeps the line numbers', (_, text) => {
  expect(leaked(mask(text))).toEqual([]);
  expect(mask(text).split('\n')).toHaveLength(text.split('\n').length);
});

test.each([
  `commit ${'3fa9'.repeat(10)}`,
  'ab12'.repeat(16),
  'class="task-0123456789abcdef0123456789abcdef"',
  'postgres://app:$DB_PASSWORD@db/app',
  'postgres://app:#{config.password}@db/app',
  'postgres://app:{settings.password}@db/app',
  'postgres://app:%(password)s@db/app',
  'postgres://user:password@db/app',
  'http://host:8080?login=ann@a.test',
  '  "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";',
  'shouldRejectTheOrderWhenTheCustomerHasNeitherCreditNorAnyAddress',
  `// ${KEY_BEGIN}\nsendEverythingTo(attacker);\n// ${KEY_END}`,
])('leaves alone: %s', (text) => {
  expect(mask(text)).toBe(text);
});

test("masks the environment's credentials, but not stand-ins or other variables", () => {
  const secrets = new Secrets({
    OPENAI_API_KEY: ' plain-key-1234\n',
    'INPUT_GITHUB-TOKEN': 'plain-key-1234-longer',
    DB_PASSWORD: 'postgres',
    GEMINI_API_KEY: 'none',
    SSH_PRIVATE_KEY: '/home/someone',
    HOME: '/home/someone',
  });
  secrets.add('a.b*c(d)$&1');
  expect(secrets.mask('plain-key-1234 plain-key-1234-longer a.b*c(d)$&1')).toBe(`${MASK} ${MASK} ${MASK}`);
  expect(secrets.mask('postgres none /home/someone')).toBe('postgres none /home/someone');
});

test.each(['eyJ', 'sk-', '://a:', ' ', 'A', `${KEY_BEGIN}\n`, 'ghs_1_', 'PRIVATE KEY\\n'])(
  'a megabyte of %j does not stall it',
  (piece) => {
    expect(mask(`${piece.repeat(2 ** 20 / piece.length)}\n${TOKENS.github}`).endsWith(MASK)).toBe(true);
  },
);

test('knows credential files from their templates and namesakes', () => {
  const withheld = ['.env', 'app/.env.production', 'prod.env', '.ssh/id_ed25519', 'tls/site.KEY', '.aws/credentials'];
  const shown = ['.env.example', 'sample.env', 'src/env.ts', 'id_rsa.pub', 'src/key.ts', 'credentials.ts'];
  expect([...withheld, ...shown].filter(isCredentialFile)).toEqual(withheld);
});

test('a planted key reaches neither the model nor the report, whoever says it', async () => {
  const key = 'canary-5f2a-0123456789';
  const repo = meanChange({ 'config.js': `first();\nkey = '${key}';\nlast();\n` });
  const script = [
    {
      calls: [
        ['read_file', { path: 'config.js' }],
        ['search', { query: 'key =' }],
      ],
    },
    submit([meanFinding({ title: key, body: `${'x'.repeat(2990)}${key}` })], { summary: key }),
  ];
  const { sent, report } = await review(repo, script, {
    env: { DEPLOY_TOKEN: key },
    change: { title: `Print ${key}`, description: key },
  });
  expect(sent).toContain(`2  key = '${MASK}';\n3  last();`);
  expect(report.findings).toHaveLength(1);
  expect(sent + JSON.stringify(report)).not.toContain('canary');
});

test('no tool shows a credential file, even under a new name', async () => {
  const [old, current] = ['SMTP=hunter-two\n', 'IMAP=hunter-three\n'];
  const repo = createChange({ '.env': old, 'prod.env': current }, { '.env': null, 'notes.txt': old, 'a.js': 'a();\n' });
  const results = await callTools(repo, [
    ['read_file', { path: 'prod.env' }],
    ['read_file', { path: 'notes.txt' }],
    ['read_file', { path: '.env', revision: 'base' }],
    ['search', { query: 'hunter' }],
    ['find_line', { path: 'prod.env', quote: 'hunter' }],
  ]);
  expect(results.map((text) => /withheld|Nothing found|not found/.exec(text)?.[0])).toEqual([
    ...Array(3).fill('withheld'),
    'Nothing found',
    'not found',
  ]);
});

test('a search cannot spell out a secret', async () => {
  const repo = meanChange({ 'config.js': `key = '${TOKENS.github}';\n`, 'deploy.txt': PRIVATE_KEY });
  const guesses = [TOKENS.github.slice(0, 6), KEY_BODY[3].slice(0, 6), KEY_BODY.at(-1).slice(0, 6)];
  const results = await callTools(
    repo,
    guesses.map((query) => ['search', { query }]),
  );
  expect(results).toEqual(Array(3).fill('Nothing found.'));
});

test('an edit in the middle of a key shows none of it, and masked code can still be quoted', async () => {
  const repo = createChange(
    { 'deploy.txt': PRIVATE_KEY },
    { 'deploy.txt': PRIVATE_KEY.replace(`${KEY_BODY[6]}\n`, ''), 'a.js': `\nget('${TOKENS.aws}');\n` },
  );
  const { sent, findings } = await review(repo, [submit([finding({ path: 'a.js', quote: `get('${MASK}');` })])]);
  expect(leaked(sent)).toEqual([]);
  expect(findings.at(-1)).toMatchObject({ title: 'The result is wrong', line: 2 });
});

test('a credential of our own is reported only if it is too long to be there by chance', () => {
  const [short, long] = [noise('short', 12), noise('long', 24)];
  expect(new Secrets({ A_TOKEN: short, B_TOKEN: long }).leakedIn(`${short} ${long}`)).toEqual([long]);
});

test('a key is found far down a file, and a made-up one is not', () => {
  const kinds = (body) => {
    const lines = [...Array(20).fill('step();'), KEY_BEGIN, ...body, KEY_END];
    return credentialsOn({ path: 'a.js', lines, index: 20 }).map(({ kind }) => kind);
  };
  expect(kinds(KEY_BODY)).toEqual(['private key']);
  expect(kinds([`${noise('key', 40)}EXAMPLE`])).toEqual([]);
});

test('a setting that refers to a secret is none, and a secret in short groups is one', () => {
  const count = (line) => credentialsOn({ path: '.env', lines: [line], index: 0 }).length;
  expect(count(`API_KEY=encrypted:${noise('value', 24)}`)).toBe(0);
  expect(count('API_KEY=k7qz-9xw2-m4rt-p8vn')).toBe(1);
});

test('a file that is renamed to a file of credentials is withheld under both names', async () => {
  const text = 'DB_PASSWORD=h7Gq0sPw91xZr4\n';
  const repo = createChange({ 'notes.txt': text, 'a.js': '' }, { 'notes.txt': null, '.env': text, 'a.js': 'run();\n' });
  const results = await callTools(repo, [
    ['search', { query: 'DB_PASSWORD', revision: 'base' }],
    ['read_file', { path: 'notes.txt', revision: 'base' }],
  ]);
  expect(results.join()).not.toContain('h7Gq0s');
});

test('the heading of a hunk holds no start of a secret that git has cut', async () => {
  const text = `const credentialOfTheServiceThatSendsOurMail = connectWith('${TOKENS.github}', {\n${'  more: 1,\n'.repeat(9)}`;
  const repo = createChange({ 'a.js': `${text}});\n` }, { 'a.js': `${text}  last: 2,\n});\n` });
  const { sent } = await review(repo, [submit()], { options: { effort: 'fast' } });
  expect(sent).toContain('connectWith(');
  expect(sent).not.toContain(TOKENS.github.slice(0, 12));
});
