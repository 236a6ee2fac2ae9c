import * as z from 'zod/mini';
import { UsageError } from '../core/errors.ts';
import { SEVERITIES } from '../core/finding.ts';

const EFFORTS = ['fast', 'normal', 'thorough'] as const;
const REASONING_LEVELS = ['off', 'low', 'medium', 'high'] as const;
const DEFAULT_MAX_COST = 10;
export const DEFAULT_TIMEOUT = 1800;
/** A local model on a CPU sends nothing for minutes while it reads a long prompt. */
export const DEFAULT_IDLE_TIMEOUT = 600;

const wholeNumber = (least: number) => {
  const error = `a whole number, ${least} or more`;
  return z.coerce.number({ error }).check(z.multipleOf(1, { error }), z.gte(least, { error }));
};
const positive = (error: string) => z.coerce.number({ error }).check(z.positive({ error }));
const oneOf = <const T extends readonly string[]>(values: T) =>
  z.pipe(z.string().check(z.toLowerCase()), z.enum(values, { error: `one of ${values.join(', ')}` }));

/** A header's name, a colon, and a value of printable ASCII. */
const HEADER = /^[\w!#$%&'*+.^`|~-]+:[ \t]*[\x21-\x7e][\t\x20-\x7e]*$/;
/** The transport sets these itself, and another value would break the request. */
const TRANSPORT_HEADER = /^(?:connection|content-length|expect|host|keep-alive|transfer-encoding|upgrade):/i;

/** These name a program or a format. Masking their values would garble the code and the links that hold them. */
const PUBLIC_HEADER =
  /^(?:accept(?:-\w+)?|content-type|user-agent|(?:http-)?referer|x-(?:openrouter-)?title|anthropic-(?:beta|version))$/;

const headerLines = z.pipe(
  z.transform((text: string) => text.split(/[\r\n]+/).flatMap((line) => line.trim() || [])),
  z.array(
    z.string().check(
      z.regex(HEADER, { error: 'written as "Name: value", in ASCII, with one header on each line' }),
      z.refine((line) => !TRANSPORT_HEADER.test(line), {
        error: 'a header that HTTP does not set itself, as it does Host and Content-Length',
      }),
    ),
  ),
);

const schema = z.object({
  model: z.optional(z.string()),
  baseUrl: z.optional(z.url({ protocol: /^https?$/, error: 'a URL such as http://localhost:8080/v1' })),
  failOn: z.optional(oneOf(SEVERITIES)),
  effort: z._default(oneOf(EFFORTS), 'normal'),
  concurrency: z._default(wholeNumber(1), 4),
  contextWindow: z.optional(wholeNumber(2048)),
  maxTokens: z._default(wholeNumber(1), 3_000_000),
  maxCost: z._default(positive('an amount in US dollars, above 0'), DEFAULT_MAX_COST),
  maxTurns: z.optional(wholeNumber(1)),
  timeout: z._default(positive('a number of seconds, above 0'), DEFAULT_TIMEOUT),
  reasoning: z.optional(oneOf(REASONING_LEVELS)),
  maxOutputTokens: z.optional(wholeNumber(1)),
  fallbackModel: z.optional(z.string()),
  idleTimeout: z._default(positive('a number of seconds, above 0'), DEFAULT_IDLE_TIMEOUT),
  header: z.optional(headerLines),
});

/** What the operator decides, in every entry point. Nothing here can come from a repository or a comment. */
export type Options = z.output<typeof schema> & {
  /** The operator gave `maxCost`, even if as its default. */
  maxCostIsSet?: boolean;
};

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
  if (result.success) return { ...result.data, maxCostIsSet: value('maxCost') !== undefined };

  const problems = result.error.issues.map(({ path, message }) => {
    const key = String(path[0]);
    const source = own(key) ? spell(kebab(key)) : variable(key);
    // A header may hold a secret, so it is named by its position.
    if (key === 'header') return `${source}: header ${Number(path[1]) + 1} must be ${message}.`;
    return `${source} is "${value(key)}", but must be ${message}.`;
  });
  throw new UsageError([...new Set(problems)].join(' '));
}

/** The name and the value of a line of the `header` option. */
export function splitHeader(line: string): [name: string, value: string] {
  const colon = line.indexOf(':');
  return [line.slice(0, colon).toLowerCase(), line.slice(colon + 1).trim()];
}

/** What to mask: each header's value, and the token alone where a word such as `Bearer` comes before it. */
export function headerSecrets({ header = [] }: Pick<Options, 'header'>): string[] {
  const values = header.map(splitHeader).flatMap(([name, value]) => (PUBLIC_HEADER.test(name) ? [] : value));
  return [...new Set(values.flatMap((value) => [value, value.replace(/^\w+ +/, '')]))];
}

const kebab = (key: string): string => key.replace(/[A-Z]/g, '-$&').toLowerCase();
const variable = (key: string): string => `SECONDLOOK_${key.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
