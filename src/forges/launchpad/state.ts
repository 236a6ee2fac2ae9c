import * as z from 'zod/mini';
import type { Finding } from '../../core/finding.ts';
import type { Coverage } from '../../core/forge.ts';
import { pack, shortenCoverage, storedCoverage, storedFinding, thinCoverage, unpack } from '../shared/stored.ts';

/** It counts only as a comment's last line, where no quoted or generated text can stand. */
const STATE_LINE = /(?:^|\n)\[secondlook (\S+)\]\s*$/;
/** Characters of coverage: past the first, edits are forgotten; past the second, whole files are. */
const COVERAGE_LENGTH = { short: 400, most: 8000 };

const { id, fingerprint, path, startLine, line, side, severity, category, title } = storedFinding.shape;

/** People see the line, so a finding is a list with no names, and leaves its text to the comment. */
const findingTuple = z.tuple([id, fingerprint, path, startLine, line, side, severity, category, title, z.int()]);
const stored = z.object({
  revision: z.string(),
  diff: z.int(),
  coverage: storedCoverage,
  found: z.array(findingTuple),
  fixed: z.array(id),
  model: z.optional(z.string()),
});

/** What one comment adds to those before it. */
export interface PostState {
  revision: string;
  /** The id of the preview diff. */
  diff: number;
  /** Of the whole change: it replaces the earlier ones. */
  coverage: Coverage;
  /** Each with its row in that diff, or 0 if it is in the main comment. */
  found: { finding: Finding; row: number }[];
  /** The ids of earlier findings. */
  fixed: string[];
  /** Absent if this run asked no model. */
  model?: string;
}

export function stateLine(state: PostState): string {
  return `[secondlook ${pack(stored, { ...state, found: state.found.map(toTuple) })}]`;
}

export function readState(comment: string): PostState | undefined {
  const state = unpack(stored, STATE_LINE.exec(comment)?.[1] ?? '');
  return state && { ...state, found: state.found.map(fromTuple) };
}

/** Text in which nothing can pass for a state line. */
export const withoutState = (text: string): string => text.replace(/\[(?=secondlook)/gi, '[\u200b');

/** As much of the coverage as is worth its room. What is left out is reviewed again when the branch next changes. */
export function fitCoverage(whole: Coverage): Coverage {
  const length = (coverage: Coverage) => pack(storedCoverage, coverage).length;
  const shorter = [...shortenCoverage(whole)];
  const fits = (most: number) => (coverage: Coverage) => length(coverage) <= most;
  const shortest = shorter.at(-1) ?? whole;
  return (
    shorter.find(fits(COVERAGE_LENGTH.short)) ??
    [shortest, ...thinCoverage(shortest)].find(fits(COVERAGE_LENGTH.most)) ??
    {}
  );
}

function toTuple({ finding, row }: PostState['found'][number]): z.output<typeof findingTuple> {
  const { id, fingerprint, path, startLine, line, side, severity, category, title } = finding;
  return [id, fingerprint, path, startLine, line, side, severity, category, title, row];
}

function fromTuple(fields: z.output<typeof findingTuple>): PostState['found'][number] {
  const [id, fingerprint, path, startLine, line, side, severity, category, title, row] = fields;
  const known = { id, fingerprint, path, startLine, line, side, severity, category, title };
  return { row, finding: { ...known, status: 'open', placement: row ? 'inline' : 'summary', body: '' } };
}
