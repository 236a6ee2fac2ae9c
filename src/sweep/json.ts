import { printableJson, toJsonReport } from '../report/json.ts';
import type { SweepResult } from './review.ts';

/** The public JSON of a sweep. Fields may be added to it; none may change or go. */
export function renderJson(results: SweepResult[], mask: (text: string) => string): string {
  const changes = results.map(({ change, state, head, reason, deferredBy, report }) => ({
    number: change.number,
    url: change.url,
    title: mask(change.title),
    author: change.author,
    draft: change.draft,
    head,
    state,
    reason: reason && mask(reason),
    deferred_by: deferredBy,
    review: report && toJsonReport(report),
    not_posted: report?.unpublished?.reason,
  }));
  return printableJson({ version: 1, changes });
}
