import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import type { Secrets } from '../safety/secrets.ts';

export type Log = Pick<Logger, 'debug' | 'info' | 'warn' | 'error'> & { child(fields: object): Log };

/** One JSON object a line, on standard output. Messages and fields are masked; fields are flat. */
export function createLog(level: string, secrets: Secrets): Log {
  const mask = (value: unknown) => (typeof value === 'string' ? secrets.mask(value) : value);
  return pino(
    {
      level,
      timestamp: stdTimeFunctions.isoTime,
      serializers: { msg: mask },
      formatters: {
        level: (label) => ({ level: label }),
        log: (fields) => Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, mask(value)])),
      },
    },
    // Written at once, so that the last lines before a crash are there.
    destination({ sync: true }),
  );
}
