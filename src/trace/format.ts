import * as z from 'zod/mini';
import { UsageError } from '../core/errors.ts';
import { splitLines } from '../util/decode.ts';

export const TRACE_VERSION = 1;

const header = z.object({
  secondlook_trace: z.number(),
  model: z.string(),
  context_window: z.number(),
  effort: z.optional(z.string()),
  max_turns: z.optional(z.number()),
  /** The traces of the first release lack it. */
  asks_about_repeated_quotes: z.optional(z.boolean()),
});

const reply = z.object({
  text: z.string(),
  calls: z.array(z.object({ id: z.string(), name: z.string(), args: z.unknown() })),
  stop: z.enum(['done', 'length', 'blocked', 'malformed']),
  blockedBy: z.optional(z.string()),
  fallbackModel: z.optional(z.string()),
  promptTokens: z.optional(z.number()),
  usage: z.object({
    inputTokens: z.number(),
    cachedTokens: z.number(),
    outputTokens: z.number(),
    costUsd: z.optional(z.number()),
  }),
});

const error = z.object({ kind: z.enum(['fatal', 'context', 'no-tools', 'failed']), message: z.string() });

/** `sent` is for people to read. A replay makes its own requests, and takes from it only which files were in a batch. */
const turn = z.intersection(
  z.object({ conversation: z.string(), sent: z.optional(z.unknown()) }),
  z.union([z.object({ reply }), z.object({ error })]),
);

export type Header = z.output<typeof header>;
export type SavedTurn = z.output<typeof turn>;

/** Stored as JSON Lines: the header, then the turns as they ended. */
export interface Trace {
  header: Header;
  turns: SavedTurn[];
}

export function parseTrace(name: string, text: string): Trace {
  const [first = '', ...rest] = splitLines(text).filter((line) => line.trim());
  const head = read(header, first);
  if (!head) throw new UsageError(`${name} is not a trace. Record one with --trace FILE.`);
  if (head.secondlook_trace > TRACE_VERSION) {
    throw new UsageError(`${name} was recorded by a later version of secondlook. Upgrade to replay it.`);
  }
  const turns = rest.map((line, index) => {
    const parsed = read(turn, line);
    if (!parsed) throw new UsageError(`${name} is damaged at line ${index + 2}. Record it again with --trace FILE.`);
    return parsed;
  });
  return { header: head, turns };
}

function read<T>(schema: z.ZodMiniType<T>, line: string): T | undefined {
  try {
    return schema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}
