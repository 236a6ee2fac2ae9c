import { deflateRawSync, inflateRawSync } from 'node:zlib';
import * as z from 'zod/mini';
import { CATEGORIES, type Finding, SEVERITIES } from '../../core/finding.ts';
import type { Coverage } from '../../core/forge.ts';
import { clip } from '../../safety/text.ts';

/** A new optional field needs no new version. What has another version is read as absent. */
const PREFIX = 'v1:';
const MOST_BYTES = 8 * 1024 * 1024;

/** What a later run needs to know of a finding. */
export const storedFinding = z.object({
  id: z.string().check(z.regex(/^[0-9a-f]{8}$/)),
  fingerprint: z.string(),
  status: z.enum(['open', 'fixed', 'dismissed']),
  path: z.string(),
  startLine: z.int(),
  line: z.int(),
  side: z.enum(['RIGHT', 'LEFT']),
  placement: z.enum(['inline', 'summary']),
  severity: z.enum(SEVERITIES),
  category: z.enum(CATEGORIES),
  title: z.string(),
  body: z.string(),
  withdrawn: z.optional(z.boolean()),
});

export const storedCoverage = z.record(z.string(), z.array(z.string()));

export type StoredFinding = z.output<typeof storedFinding>;

export function toStored(finding: Finding, bodyLength = 4000): StoredFinding {
  const status = finding.status === 'new' ? 'open' : finding.status;
  return storedFinding.parse({ ...finding, status, body: bodyLength > 0 ? clip(finding.body, bodyLength) : '' });
}

/** One word of base64 that is safe inside a comment in any markup. Equal values give equal text. */
export function pack<T>(schema: z.ZodMiniType<T>, value: T): string {
  return PREFIX + deflateRawSync(JSON.stringify(schema.parse(value))).toString('base64');
}

/** Nothing if the text is damaged: people can edit the comments that hold it. */
export function unpack<T>(schema: z.ZodMiniType<T>, text: string): T | undefined {
  if (!text.startsWith(PREFIX)) return undefined;
  try {
    const json = inflateRawSync(Buffer.from(text.slice(PREFIX.length), 'base64'), { maxOutputLength: MOST_BYTES });
    return schema.parse(JSON.parse(json.toString()));
  } catch {
    return undefined;
  }
}

/** The coverage whole, then with ever more of its lists cut to their first item, the longest first. */
export function* shortenCoverage(coverage: Coverage): Generator<Coverage> {
  const entries = Object.entries(coverage).sort(([a], [b]) => (a < b ? -1 : 1));
  for (const most of [Infinity, 64, 16, 4, 1]) {
    yield Object.fromEntries(entries.map(([path, list]) => [path, list.length > most ? list.slice(0, 1) : list]));
  }
}

/**
 * The coverage of ever fewer files, down to none. A file that is dropped is reviewed again. Files that are not yet
 * reviewed are dropped last, or a sweep would take the change for done.
 */
export function* thinCoverage(coverage: Coverage): Generator<Coverage> {
  const entries = Object.entries(coverage).sort(([, [a]], [, [b]]) => Number(Boolean(a)) - Number(Boolean(b)));
  for (let count = entries.length; count > 0; ) {
    count = Math.floor(count * 0.8);
    yield Object.fromEntries(entries.slice(0, count));
  }
}
