import * as z from 'zod/mini';
import { UsageError } from '../core/errors.ts';
import { SEVERITIES } from '../core/finding.ts';

const EFFORTS = ['fast', 'normal', 'thorough'] as const;
export const DEFAULT_MAX_COST = 10;

const whole = (least: number) => {
  const error = `a whole number, ${least} or more`;
  return z.coerce.number({ error }).check(z.multipleOf(1, { error }), z.gte(least, { error }));
};
const positive = (error: string) => z.coerce.number({ error }).check(z.positive({ error }));
const oneOf = <const T extends readonly string[]>(values: T) =>
  z.pipe(z.string().check(z.toLowerCase()), z.enum(values, { error: `one of ${values.join(', ')}` }));

const schema = z.object({
  model: z.optional(z.string()),
  baseUrl: z.optional(z.url({ protocol: /^https?$/, error: 'a URL such as http://localhost:8080/v1' })),
  failOn: z.optional(oneOf(SEVERITIES)),
  effort: z._default(oneOf(EFFORTS), 'normal'),
  concurrency: z._default(whole(1), 4),
  contextWindow: z.optional(whole(2048)),
  maxTokens: z._default(whole(1), 3_000_000),
  maxCost: z._default(positive('an amount in US dollars, above 0'), DEFAULT_MAX_COST),
  maxTurns: z.optional(whole(1)),
  timeout: z._default(positive('a number of seconds, above 0'), 1800),
});

/** What the operator decides, in every entry point. Nothing here can come from a repository or a comment. */
export type Options = z.output<typeof schema>;

/** As flags and Action inputs spell them. */
export const optionNames = (): string[] => Object.keys(schema.shape).map(kebab);

/**
 * `given` looks an option up by its kebab-case name; `spell` writes that name as the user would have. What is not given
 * comes from its variable (`max-cost` from `SECONDLOOK_MAX_COST`), then from the default.
 */
export function parseOptions(
  given: (name: string) => string | number | undefined,
  env: NodeJS.ProcessEnv,
  spell: (name: string) => string = (name) => name,
): Options {
  const own = (key: string) => String(given(kebab(key)) ?? '').trim();
  const value = (key: string) => own(key) || env[variable(key)]?.trim() || undefined;
  const result = schema.safeParse(Object.fromEntries(Object.keys(schema.shape).map((key) => [key, value(key)])));
  if (result.success) return result.data;

  const problems = result.error.issues.map(({ path, message }) => {
    const key = String(path[0]);
    return `${own(key) ? spell(kebab(key)) : variable(key)} is "${value(key)}", but must be ${message}.`;
  });
  throw new UsageError([...new Set(problems)].join(' '));
}

const kebab = (key: string): string => key.replace(/[A-Z]/g, '-$&').toLowerCase();
const variable = (key: string): string => `SECONDLOOK_${key.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
