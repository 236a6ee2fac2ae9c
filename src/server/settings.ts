import { resolve } from 'node:path';
import * as z from 'zod/mini';
import { UsageError } from '../core/errors.ts';

const integer = (fallback: number, min: number, max = 1_000_000) => {
  const error = `a whole number from ${min} to ${max}`;
  const checks = [z.multipleOf(1, { error }), z.gte(min, { error }), z.lte(max, { error })];
  return z._default(z.coerce.number({ error }).check(...checks), fallback);
};
const MIN_NODE = '22.12';
const LEVELS = ['debug', 'info', 'warn', 'error'] as const;

const schema = z.object({
  host: z._default(z.string(), '127.0.0.1'),
  port: integer(3000, 0, 65_535),
  dataDir: z._default(z.string(), 'data'),
  databaseUrl: z.optional(z.string().check(z.regex(/^postgres(?:ql)?:\/\//, { error: 'a postgres:// URL' }))),
  allowedOwners: z.optional(z.string().check(z.regex(/^[\s,]*\w[\w\s,-]*$/, { error: 'logins, separated by commas' }))),
  workers: integer(4, 0, 256),
  workersPerInstallation: integer(0, 1, 256),
  attempts: integer(5, 1, 100),
  retrySeconds: integer(30, 1, 900),
  settleSeconds: integer(5, 0, 3600),
  // pg-boss allows no less than 10.
  leaseSeconds: integer(30, 10, 3600),
  drainSeconds: integer(120, 1, 86_400),
  redeliverSeconds: integer(600, 0, 86_400),
  cacheMb: integer(2048, 0),
  logLevel: z._default(z.enum(LEVELS, { error: `one of ${LEVELS.join(', ')}` }), 'info'),
});

export type ServerSettings = ReturnType<typeof parseSettings>;

/** Each setting comes from its variable: `dataDir` from `DATA_DIR`. */
export function parseSettings(env: NodeJS.ProcessEnv) {
  const given = Object.keys(schema.shape).map((key) => [key, env[variable(key)]?.trim() || undefined]);
  const { data, error } = schema.safeParse(Object.fromEntries(given));
  if (error) {
    // No value is repeated: DATABASE_URL holds a password.
    const problems = error.issues.map(({ path, message }) => `${variable(String(path[0]))} must be ${message}.`);
    throw new UsageError([...new Set(problems)].join(' '));
  }
  return {
    ...data,
    dataDir: resolve(data.dataDir),
    allowedOwners: data.allowedOwners?.match(/[\w-]+/g) ?? undefined,
    // One worker stays free for the other installations.
    workersPerInstallation: data.workersPerInstallation || Math.max(1, data.workers - 1),
  };
}

/** pg-boss supports no older Node. It still starts on Node 20, so this is only a warning. */
export function nodeVersionWarning(version: string): string | undefined {
  if (version.localeCompare(MIN_NODE, 'en', { numeric: true }) >= 0) return undefined;
  return `The server needs Node ${MIN_NODE} or later, and this is ${version}. Upgrade Node: the queue may fail on it.`;
}

const variable = (key: string): string => key.replace(/[A-Z]/g, '_$&').toUpperCase();
