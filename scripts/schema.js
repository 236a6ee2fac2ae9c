// Writes the settings file's JSON Schema. Run it with: npx tsx scripts/schema.js
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import * as z from 'zod/mini';
import { SETTINGS_PATH, settingsSchema } from '../src/config/settings.ts';

export const SCHEMA_FILE = new URL('../schema/secondlook.schema.json', import.meta.url);

/** Draft 7, which is the newest that every editor follows in full. */
export function jsonSchema() {
  const { $schema, ...rest } = z.toJSONSchema(settingsSchema, { target: 'draft-7', io: 'input' });
  const about = { title: 'secondlook settings', description: `${SETTINGS_PATH}. Every key is optional.` };
  return `${JSON.stringify({ $schema, ...about, ...rest }, null, 2)}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(SCHEMA_FILE, jsonSchema());
