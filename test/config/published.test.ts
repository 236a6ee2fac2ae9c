import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { jsonSchema, SCHEMA_FILE } from '../../scripts/schema.js';
import { optionNames, parseOptions } from '../../src/config/options.ts';
import { settingsSchema } from '../../src/config/settings.ts';
import { parseSettings } from '../../src/config/settings-file.ts';
import { LIMITS } from '../../src/core/limits.ts';
import { effortOf } from '../../src/pipeline/effort.ts';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

/** The first two cells of each row in the table under a heading. */
function table(page, heading) {
  const section = read(`docs/${page}.md`)
    .split(/^#+ /m)
    .find((each) => each.startsWith(`${heading}\n`));
  const rows = section.match(/^\|.*/gm).slice(2);
  return rows.map((row) =>
    row
      .split('|')
      .slice(1, 3)
      .map((cell) => cell.trim().replaceAll('`', '')),
  );
}

test('the published schema is current (write it with: npx tsx scripts/schema.js)', () => {
  expect(readFileSync(SCHEMA_FILE, 'utf8')).toBe(jsonSchema());
});

test.each([
  [/```yaml\n(.*?)```/s.exec(read('docs/settings.md'))[1], true],
  ['ignore: docs/', true],
  ['ignored: docs/', false],
  ['max-comments: 101', false],
  ['min-severity: none', false],
  ['rules: [{ paths: a }]', false],
])('the schema and the product agree on example %#', (text, valid) => {
  expect(new Ajv().validate(JSON.parse(jsonSchema()), parse(text))).toBe(valid);
  const parsing = expect(() => parseSettings({ name: 'a.yml', text }));
  (valid ? parsing.not : parsing).toThrow();
});

test('the manual has every setting, with its default', () => {
  const defaults = settingsSchema.parse({});
  const rows = Object.keys(settingsSchema.shape).map((key) => [key, String(defaults[key] ?? '') || 'none']);
  expect(table('settings', 'Keys')).toEqual(rows);
});

test("the manual has every one of the operator's options, with its default", () => {
  const options = parseOptions(() => undefined, {});
  const camel = (name) => name.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  const rows = optionNames().map((name) => [name, String(options[camel(name)] ?? 'none')]);
  expect(table('settings', "The operator's options")).toEqual(rows);
});

test('the manual has the turns of each effort, and every limit', () => {
  const turns = ['fast', 'normal', 'thorough'].map((effort) => [effort, String(effortOf({ effort }).turns)]);
  expect(table('reviews', 'Effort')).toEqual(turns);
  const stated = table('reviews', 'Limits').map(
    ([, text]) => text.replace(/\D/g, '') * (/MB/.test(text) ? 2 ** 20 : 1),
  );
  expect(stated).toEqual(Object.values(LIMITS));
});
