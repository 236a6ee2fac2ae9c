import type { Change } from '../core/change.ts';
import { findingAt } from '../findings/fingerprint.ts';
import { equallyLikely, findPlaces, type Place } from '../findings/place.ts';
import type { NewFinding } from '../findings/repeats.ts';
import { type Draft, draftSchema } from '../findings/schema.ts';
import { fitSuggestion, takesSuggestions } from '../findings/suggestion.ts';
import type { Secrets } from '../safety/secrets.ts';
import { clip, oneLine, visible } from '../safety/text.ts';
import { addsSyntaxError } from '../structure/syntax.ts';
import { isRecord } from '../util/json.ts';
import { parseLoosely, tidyFields } from './arguments.ts';
import { say } from './templates.ts';
import { wrongFields } from './tool.ts';
import { resolveQuotedPath, sourceOf } from './workspace.ts';

/** A review after code has checked it. */
export interface CheckedReview {
  summary: string;
  findings: NewFinding[];
  /** Ids of earlier findings. */
  fixed: string[];
  /** Why each of the other findings cannot be used. */
  errors: string[];
  /** The titles of those findings. */
  rejected: string[];
  /** For each quote that stands in several places, a request to say which. Its finding is kept, in the summary. */
  questions: string[];
  /** What will happen to a usable finding that its writer may not expect. */
  remarks: string[];
  /** Something was said, but nothing of it could be read. */
  unreadable: boolean;
}

interface CheckedFinding {
  finding?: NewFinding;
  error?: string;
  question?: string;
  remark?: string;
  malformed?: boolean;
}

interface CheckContext {
  change: Change;
  secrets: Secrets;
  acceptsRepeatedQuotes: boolean;
}

const MOST_LINES_NAMED = 10;

/** Checks each finding alone, so that the good ones are kept when one is bad. */
export async function validateReview(args: unknown, context: CheckContext): Promise<CheckedReview> {
  const given = await parseLoosely(args);
  const fields = tidyFields(given);
  const summary = typeof fields.summary === 'string' ? clean(fields.summary, 1000, context.secrets) : '';
  const fixed = idsIn(await parseLoosely(fields.fixed));
  const drafts = isRecord(given) && given.findings === null ? [] : await parseLoosely(fields.findings);
  if (typeof drafts !== 'object') {
    return {
      summary,
      fixed,
      findings: [],
      errors: [say('bad-review')],
      rejected: [],
      questions: [],
      remarks: [],
      unreadable: true,
    };
  }

  const tidied = (await Promise.all([drafts].flat().map(parseLoosely))).map(tidyFields);
  const checked = await Promise.all(tidied.map((draft, index) => check(draft, index + 1, context)));
  const findings = checked.flatMap(({ finding }) => finding ?? []);
  return {
    summary,
    fixed,
    findings,
    errors: checked.flatMap(({ error }) => error ?? []),
    rejected: tidied.flatMap(({ title }, index) => (checked[index]?.error && typeof title === 'string' ? title : [])),
    questions: checked.flatMap(({ question }) => question ?? []),
    remarks: checked.flatMap(({ remark }) => remark ?? []),
    unreadable: findings.length === 0 && checked.some(({ malformed }) => malformed),
  };
}

async function check(value: unknown, number: number, context: CheckContext): Promise<CheckedFinding> {
  const { change, secrets, acceptsRepeatedQuotes } = context;
  const parsed = draftSchema.safeParse(value);
  if (!parsed.success) {
    return { error: say('bad-finding', { number, fields: wrongFields(parsed.error) }), malformed: true };
  }
  const draft = { ...parsed.data, path: await resolveQuotedPath(change, parsed.data.path, parsed.data.quote) };
  const { path, severity, category, distinct } = draft;

  const source = await sourceOf(change, path);
  if (!source.diff && !source.head) return { error: say('no-such-path', { number, path }) };
  const places = equallyLikely(findPlaces(source, secrets.mask(draft.quote), draft.line));
  const [place] = places;
  if (!place) return { error: say('no-such-quote', { number, path }) };

  const suggestion = await usableSuggestion(draft, place, change, secrets);
  const [title, body] = [oneLine(clean(draft.title, 150, secrets)), clean(draft.body, 3000, secrets)];
  const finding = { ...findingAt(place, { path, severity, category, title, body, suggestion }), distinct };
  if (places.length > 1 && !acceptsRepeatedQuotes) {
    const lines = places
      .slice(0, MOST_LINES_NAMED)
      .map(({ startLine }) => startLine)
      .join(', ');
    const question = say('repeated-quote', { number, path, lines });
    return { finding: { ...finding, placement: 'summary', suggestion: undefined }, question };
  }
  if (place.placement === 'summary') return { finding, remark: say('outside-diff', { number }) };
  return { finding, remark: draft.suggestion && !suggestion ? say('no-suggestion', { number }) : undefined };
}

export async function usableSuggestion(
  draft: Pick<Draft, 'path' | 'quote' | 'suggestion'>,
  place: Place,
  change: Change,
  { mask }: Secrets,
): Promise<string | undefined> {
  const suggestion = draft.suggestion && fitSuggestion(mask(draft.suggestion), draft.quote, place);
  if (!suggestion || !(await takesSuggestions(draft.path, change))) return undefined;
  const { firstLine, lines } = place.passage;
  const edited = lines.toSpliced(place.startLine - firstLine, place.line - place.startLine + 1, suggestion);
  const breaks = await addsSyntaxError(draft.path, `${lines.join('\n')}\n`, `${edited.join('\n')}\n`);
  return breaks ? undefined : suggestion;
}

/** An id of nothing but digits may come as a number. */
function idsIn(fixed: unknown): string[] {
  const ids = [fixed].flat().map((each) => (isRecord(each) ? each.id : each));
  return ids.flatMap((id) => (typeof id === 'string' || typeof id === 'number' ? String(id).trim() : []));
}

/** Masked before it is cut, since half a secret is no longer recognised. */
export const clean = (text: string, length: number, { mask }: Secrets): string =>
  clip(visible(mask(text)).trim(), length);
