import * as z from 'zod/mini';
import { type Finding, isOpen } from '../../core/finding.ts';
import type { Coverage } from '../../core/forge.ts';
import {
  pack,
  type StoredFinding,
  shortenCoverage,
  storedCoverage,
  storedFinding,
  thinCoverage,
  toStored,
  unpack,
} from './stored.ts';

/** A marker counts only as the very first thing in a comment, where no quoted or generated text can stand. */
const MARKER = /^<!-- secondlook:(answer|finding|review|summary)(?: (\S+))? -->/;
/** Digests do not compress: a file takes 17 characters. This holds 3,000 files, the most that GitHub shows. */
const SUMMARY_MARKER_LENGTH = 56_000;

export const REVIEW_MARKER = '<!-- secondlook:review -->';

const storedUsage = z.object({
  requests: z.number(),
  inputTokens: z.number(),
  cachedTokens: z.number(),
  outputTokens: z.number(),
  costUsd: z.optional(z.number()),
});

const reviewerRun = z.object({
  /** The model, and its effort unless that is the usual one. */
  name: z.string(),
  revision: z.string(),
  /** Why it did not review every file. */
  failure: z.optional(z.string()),
});

const summaryState = z.object({
  revision: z.optional(z.string()),
  /** The last run in which the model reviewed anything. */
  last: z.optional(
    z.object({ summary: z.string(), model: z.string(), fallbackModel: z.optional(z.string()), usage: storedUsage }),
  ),
  /** The usage of all runs together. A summary from an older release has only `last`. */
  total: z.optional(storedUsage),
  reviewers: z.optional(z.array(reviewerRun)),
  findings: z.array(storedFinding),
  coverage: storedCoverage,
});

const storedAnswer = z.object({
  /** The id of the comment that it answers. */
  to: z.string(),
  /** It takes back the finding that opened its thread. */
  withdrawn: z.optional(z.boolean()),
  /** It only says that no answer could be given. */
  failed: z.optional(z.boolean()),
  model: z.optional(z.string()),
  usage: z.optional(storedUsage),
});

export type StoredAnswer = z.output<typeof storedAnswer>;
export type ReviewerRun = z.output<typeof reviewerRun>;
export type SummaryState = z.output<typeof summaryState>;
type State = Omit<SummaryState, 'findings'> & { findings: Finding[] };

export const markerKind = (body: string | undefined): string | undefined => MARKER.exec(body ?? '')?.[1];

export function splitMarker(body: string): { marker: string; text: string } {
  const marker = MARKER.exec(body)?.[0] ?? '';
  return { marker, text: body.slice(marker.length).trim() };
}

export const withMarker = (marker: string, text: string): string => `${marker}\n${text}`;

export const findingMarker = (finding: Finding): string =>
  `<!-- secondlook:finding ${pack(storedFinding, toStored(finding))} -->`;

export const readFinding = (body: string): StoredFinding | undefined => unpack(storedFinding, payload(body));

export const answerMarker = (answer: StoredAnswer): string =>
  `<!-- secondlook:answer ${pack(storedAnswer, answer)} -->`;

export const readAnswer = (body: string): StoredAnswer | undefined => unpack(storedAnswer, payload(body));

export function summaryMarker(state: State): string {
  let packed = '';
  for (const smaller of shrink(state)) {
    packed = pack(summaryState, smaller);
    if (packed.length <= SUMMARY_MARKER_LENGTH) break;
  }
  return `<!-- secondlook:summary ${packed} -->`;
}

export const readSummary = (body: string): SummaryState =>
  unpack(summaryState, payload(body)) ?? { findings: [], coverage: {} };

const payload = (body: string): string => MARKER.exec(body)?.[2] ?? '';

/** Smaller and smaller forms of the state. What matters least is dropped first. */
function* shrink({ findings, coverage: whole, ...rest }: State): Generator<SummaryState> {
  // An inline finding's own comment holds its text.
  const store = (length?: number) =>
    findings.map((finding) => toStored(finding, finding.placement === 'inline' ? 0 : length));
  let coverage: Coverage = whole;

  for (coverage of shortenCoverage(whole)) yield { ...rest, coverage, findings: store() };
  yield { ...rest, coverage, findings: store(200) };
  const titles = store(0);
  yield { ...rest, coverage, findings: titles };
  for (const fewer of thinCoverage(coverage)) yield { ...rest, coverage: fewer, findings: titles };

  // With no coverage left, the next run reviews everything, and so finds again what is dropped here.
  const kept = titles.toSorted((a, b) => Number(isOpen(b)) - Number(isOpen(a)));
  for (let count = kept.length >> 1; count > 0; count >>= 1) {
    yield { ...rest, coverage: {}, findings: kept.slice(0, count) };
  }
  yield { coverage: {}, findings: [] };
}
