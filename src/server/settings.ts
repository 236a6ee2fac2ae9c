import { resolve } from 'node:path';
import * as z from 'zod/mini';
import { UsageError } from '../core/errors.ts';

const whole = (fallback: number, least: number, most = 1_000_000) => {
  const error = `a whole number from ${least} to ${most}`;
  const checks = [z.multipleOf(1, { error }), z.gte(least, { error }), z.lte(most, { error })];
  return z._default(z.coerce.number({ error }).check(...checks), fallback);
};
const LEVELS = ['debug', 'info', 'warn', 'error'] as const;

const schema = z.object({
  host: z._default(z.string(), '127.0.0.1'),
  port: whole(3000, 0, 65_535),
  dataDir: z._default(z.string(), 'data'),
  databaseUrl: z.optional(z.string().check(z.regex(/^postgres(?:ql)?:\/\//, { error: 'a postgres:// URL' }))),
  allowedOwners: z.optional(z.string().check(z.regex(/^[\s,]*\w[\w\s,-]*$/, { error: 'logins, separated by commas' }))),
  workers: whole(4, 0, 256),
  workersPerInstallation: whole(0, 1, 256),
  attempts: whole(5, 1, 100),
  retrySeconds: whole(30, 1, 900),
  settleSeconds: whole(5, 0, 3600),
  // pg-boss allows no less than 10.
  leaseSeconds: whole(30, 10, 3600),
  drainSeconds: whole(120, 1, 86_400),
  redeliverSeconds: whole(600, 0, 86_400),
  cacheMb: whole(2048, 0),
  logLevel: z._default(z.enum(LEVELS, { error: `one of ${LEVELS.join(', ')}` }), 'info'),
});

export type Settings = ReturnType<typeof parseSettings>;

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
    // One worker is kept for everybody else.
    workersPerInstallation: data.workersPerInstallation || Math.max(1, data.workers - 1),
  };
}

const variable = (key: string): string => key.replace(/[A-Z]/g, '_$&').toUpperCase();
