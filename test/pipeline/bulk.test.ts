import { expect, test } from 'vitest';
import { costNotice } from '../../src/pipeline/cost.ts';
import { groupByRisk } from '../../src/pipeline/order.ts';
import { noise } from '../safety/samples.ts';
import { finding, submit } from '../support/chat.ts';
import { numberedLines } from '../support/repo.ts';
import { createChange, reasonsOf, review, statusesOf } from '../support/review.ts';

const rows = (count, row) => Array.from({ length: count }, (_, n) => `${row(n)}\n`).join('');
const table = (count) => `id,name,price\n${rows(count, (n) => `${n},Item ${n},${n}.50`)}`;
const records = (count) => Array.from({ length: count }, (_, id) => ({ id, name: `Item ${id}`, tags: ['a'] }));
const picture = `<svg xmlns="http://www.w3.org/2000/svg">\n<image href="data:image/png;base64,${'iVBO'.repeat(900)}"/>\n</svg>\n`;
const CODE = { 'src/app.js': 'start(server);\n' };
const kindsOf = (result) =>
  Object.fromEntries(Object.entries(reasonsOf(result)).map(([path, reason]) => [path, reason.split(/[,:]/)[0]]));

test('large data, translations, outputs and pictures are skipped by name or by content', async () => {
  const bulk = {
    'prices.csv': [table(100_000), 'data'],
    'export.dat': [table(5000), 'data'],
    'items.json': [JSON.stringify(records(4000), null, 2), 'data'],
    'items.yml': [rows(2000, (n) => `- id: ${n}\n  name: Item number ${n}`), 'data'],
    'items.xml': [rows(2000, (n) => `<item>\n  <name>Item ${n}</name>\n</item>`), 'data'],
    'dump.sql': [rows(2000, (n) => `INSERT INTO items (id, name) VALUES (${n}, 'Item ${n}');`), 'data'],
    words: [rows(9000, (n) => `word${n}`), 'data'],
    'run.txt': [rows(2000, (n) => `2025-01-02 10:11:12 INFO start(${n})`), 'data'],
    'build.log': [numberedLines(3000), 'program output'],
    'locales/de.json': [rows(2000, (n) => `"key${n}": "Wert ${n}",`), 'translations'],
    'lang/de/shop.php': [`<?php\nreturn [\n${rows(2000, (n) => `  'key${n}' => 'Wert ${n}',`)}];\n`, 'translations'],
    'app_de.ts': [rows(900, (n) => `<message>\n<translation>Wert ${n}</translation>\n</message>`), 'translations'],
    'logo.svg': [picture, 'a picture'],
    'locales/kab-KAB.json': [rows(2000, (n) => `"key${n}": "Azal ${n}",`), 'translations'],
    'config/items.json': [JSON.stringify(records(4000), null, 2), 'data'],
    'drawn.svg': [picture.replace('<image', '<?xpacket begin=""?><image'), 'a picture'],
    'columns.dat': [rows(3000, (n) => `${n}   left (old)   right`), 'data'],
    'rows.sql': [rows(3000, (n) => `(${n}, 'Item', NOW()),`), 'data'],
    'server.log.1': [numberedLines(3000), 'program output'],
    'locales/de/main.ftl': [rows(2000, (n) => `key-${n} = Ein Satz`), 'translations'],
    'logo.image': [picture, 'a picture'],
    'model.bin': [
      `version https://git-lfs.github.com/spec/v1\noid sha256:${'ab'.repeat(32)}\nsize 12\n`,
      'stored in Git LFS',
    ],
  };
  const column = (index) => Object.fromEntries(Object.entries(bulk).map(([path, entry]) => [path, entry[index]]));
  const result = await review(createChange({}, { ...CODE, ...column(0) }));

  expect(kindsOf(result)).toEqual(column(1));
  expect(reasonsOf(result)['prices.csv']).toContain('always-review');
  expect(result).toMatchObject({ outcome: 'reviewed', requests: { length: 1 } });
  expect(result.sent).toContain('start(server);');
  expect(result.sent.length).toBeLessThan(15_000);
});

test('small data files, long code and pictures with scripts are read', async () => {
  const files = {
    'prices.csv': table(200),
    'locales/de.json': '{ "hello": "Hallo {name}" }\n',
    'src/i18n/format.ts': numberedLines(1200, 'format'),
    'src/start.s': rows(1500, (n) => `\tadd\tr0,r1,#${n}`),
    '.github/workflows/ci.yml': rows(700, (n) => `- name: Step ${n}\n  run: make part${n}`),
    'deploy.yaml': rows(400, (n) => `apiVersion: v1\nkind: Pod\nmetadata:\n  name: pod${n}`),
    'res/layout.xml': rows(400, (n) => `<TextView\n  android:id="@+id/text${n}"\n  android:width="fill" />`),
    'button.svg': '<svg onload="steal()"></svg>\n',
    'Icon.svelte': '<svg><path d="M0 0"/></svg>\n',
  };
  expect(reasonsOf(await review(createChange({}, files)))).toEqual({});
});

test('long configuration, migrations, tables in code and translations with logic are read in full', async () => {
  const json = (count, entry) =>
    JSON.stringify(
      Array.from({ length: count }, (_, n) => entry(n)),
      null,
      2,
    );
  const files = {
    'api.json': json(400, (n) => ({ operationId: `get${n}`, deprecated: false })),
    'config/limits.json': json(500, (n) => ({ plan: `plan${n}`, requests: n })),
    'monitoring.yml': rows(400, (n) => `- alert: Down${n}\n  expr: up{job="${n}"} == 0\n  for: 5m`),
    'access.yml': rows(500, (n) => `- path: /page/${n}\n  roles: [admin]`),
    'db/migrations/7.sql': rows(500, (n) => `INSERT INTO grants (role, page) VALUES ('admin', ${n});`),
    'web.xml': rows(500, (n) => `<mapping>\n  <url-pattern>/page/${n}</url-pattern>\n</mapping>`),
    'app/models/third_party/client.rb': 'connect\n',
    'grants.sql': rows(700, (n) => `GRANT SELECT,INSERT ON table${n} TO shop;`),
    'src/pages.ts': `export const PAGES = [\n${rows(800, (n) => `  { path: '/page/${n}', role: 'admin' },`)}];\n`,
    'locales/pl.js': `export default {\n${rows(900, (n) => `  key${n}: 'Tekst ${n}',`)}  plural: (n) => n % 10,\n};\n`,
    ...Object.fromEntries(
      Array.from({ length: 60 }, (_, n) => [`iam/${n}.json`, json(20, (m) => ({ Effect: 'Allow', Sid: `${n}-${m}` }))]),
    ),
  };
  expect(reasonsOf(await review(createChange({}, files)))).toEqual({});
});

test('a page is read without its embedded pictures, and a finding beside one is placed', async () => {
  const image = `<img src="data:image/png;base64,${'iVBO'.repeat(900)}" onload="start()">`;
  const shown = '<img src="data:image/png;base64,…" onload="start()">';
  const script = [submit([finding({ path: 'a.html', quote: shown, suggestion: shown.replace('start', 'run') })])];
  const result = await review(createChange({}, { 'a.html': `<h1>Shop</h1>\n${image}\n` }), script);

  expect(result.sent).toContain(`2 +${shown}`);
  expect(reasonsOf(result)['a.html']).toContain('embedded');
  expect(result.findings).toMatchObject([{ line: 2, placement: 'inline', suggestion: undefined }]);
});

test('data inside code is sampled, and the code before, within and after it is read', async () => {
  const numbers = rows(3000, (n) => `    (${n}, "Item ${n}", 0x1f),`);
  const text = `import os\nTABLE = [\n${numbers}    os.system("hidden"),\n${numbers}]\nrun(TABLE)\n`;
  const result = await review(createChange({}, { 'table.py': text }));

  expect(result.files).toMatchObject([{ status: 'reviewed', reason: expect.stringMatching(/^sampled: 5,969 lines/) }]);
  for (const code of ['import os', '"Item 0"', 'os.system("hidden")', '6005 +run(TABLE)'])
    expect(result.sent).toContain(code);
  expect(result.sent).not.toContain('"Item 1500"');
});

test('many small files of bulk share one allowance, in which each kind gets its turn', async () => {
  const texts = rows(60, (n) => `<data name="Text${n}"><value>Ein Satz mit der Nummer ${n}</value></data>`);
  const translations = Array.from({ length: 100 }, (_, n) => [`src/auth/Strings${n}.de.resx`, texts + n]);
  const others = { ...CODE, 'prices.csv': table(400), '.github/workflows/ci.yml': 'on: push\n' };
  const result = await review(createChange({}, { ...Object.fromEntries(translations), ...others }));

  const skipped = Object.values(kindsOf(result));
  expect(new Set(skipped)).toEqual(new Set(['translations']));
  expect(skipped.length).toBeGreaterThan(80);
  expect(skipped.length).toBeLessThan(100);
  expect(result.outcome).toBe('reviewed');
});

test('a budget that runs out has gone to code, and not to prose or to one huge file', async () => {
  const files = {
    'src/auth/notes.md': rows(2500, (n) => `This is sentence ${n} of the manual.`),
    'src/auth/huge.js': numberedLines(8000),
    'src/auth/wide.js': rows(500, (n) => `run(${'value, '.repeat(120)}${n});`),
    'tools/small.js': 'start(server);\n',
    'test/other.test.js': 'check(server);\n',
  };
  const result = await review(createChange({}, files), [submit()], { options: { 'max-tokens': '30000' } });
  expect(statusesOf(result)).toMatchObject({ 'tools/small.js': 'reviewed', 'test/other.test.js': 'reviewed' });
  expect(result.outcome).toBe('partial');
});

test('always-review asks for a file in full, but not for one that is ignored or holds credentials', async () => {
  const settings = { '.github/secondlook.yml': 'always-review: [keep/]\nignore: [old.csv]\n' };
  const files = { 'a.csv': table(2000), 'logo.svg': picture, 'dist/a.js': 'a();\n', 'old.csv': 'a\n', '.env': 'A=1\n' };
  const result = await review(
    createChange(settings, Object.fromEntries(Object.entries(files).map(([name, text]) => [`keep/${name}`, text]))),
  );
  expect(Object.keys(reasonsOf(result))).toEqual(['keep/.env', 'keep/old.csv']);
  expect(result.sent).toContain('1000,Item 1000');
});

test('a secret and a conflict marker are found in data that is skipped', async () => {
  const text = `${table(5000)}1,${'ghp'}_${noise('data', 36)},2\n${'<'.repeat(7)} HEAD\n`;
  expect((await review(createChange({}, { 'a.csv': text }))).findings).toMatchObject([{ line: 5002 }, { line: 5003 }]);
});

test('a large review says what it is likely to cost before its first request, and a small one does not', async () => {
  const progressOf = async (files) => {
    const lines = [];
    await review(createChange({}, files), [submit()], { onProgress: (line) => lines.push(line) });
    return lines;
  };
  expect((await progressOf({ 'a.js': numberedLines(6000) }))[0]).toMatch(
    /likely to use about 1\d0,000 to 3\d0,000 tokens\.$/,
  );
  expect((await progressOf(CODE)).join()).not.toContain('likely');
});

test('the estimate has a price where one is known, and stops at the limit', async () => {
  const lines = Array.from({ length: 3000 }, (_, n) => ({ kind: 'added', text: 'x'.repeat(100), old: 1, new: n + 1 }));
  const plan = { batches: [{ files: [{ path: 'a.js', hunks: [{ heading: '', lines }] }] }] };
  const model = { priceOf: async ({ inputTokens }) => inputTokens / 100_000 };
  expect(await costNotice(plan, { model, options: { effort: 'normal', maxTokens: 150_000 } })).toBe(
    'This review is large, and likely to use about 150,000 tokens ($1.50 without caching). It may stop early, at the max-tokens limit.',
  );
});

test('code comes first, then markup, fixtures and language files, then very wide files, then prose and data', () => {
  const paths = ['auth/a.md', 'auth/b.csv', 'auth/wide.js', 'auth/a.html', 'fixtures/f.js', 'locales/de.js', 'z.js'];
  const files = paths.map((path) => {
    const lines = [{ kind: 'added', text: 'x'.repeat(path.includes('wide') ? 300_000 : 1) }];
    return { path, status: 'added', hunks: [{ lines }] };
  });
  expect(groupByRisk(files).map((group) => group.map(({ path }) => path))).toEqual([
    ['z.js'],
    ['auth/a.html'],
    ['locales/de.js'],
    ['fixtures/f.js'],
    ['auth/wide.js'],
    ['auth/a.md', 'auth/b.csv'],
  ]);
});
