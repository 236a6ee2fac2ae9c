import type { DeclinedFinding } from '../../core/forge.ts';
import { isMarkedFixed } from '../../report/comments.ts';
import { readFinding, splitMarker } from '../shared/markers.ts';
import { opensFinding } from './comments.ts';
import type { Identity } from './identity.ts';
import { writersAmong } from './people.ts';
import type { PullApi } from './pull.ts';
import { pullNumberOf, reasonsAgainst } from './reasons.ts';

/**
 * Our findings on `paths` that were declined or withdrawn in other pull requests, newest first. It takes one request,
 * and a second if there are any.
 */
export async function recallDeclined(api: PullApi, self: Identity, paths: string[]): Promise<DeclinedFinding[]> {
  const comments = await api.recentReviewComments();
  const wanted = new Set(paths);
  const threads = comments
    .filter((comment) => opensFinding(comment) && pullNumberOf(comment) !== api.ref.number)
    .filter(({ body }) => !isMarkedFixed(splitMarker(body).text))
    .flatMap((first) => {
      const finding = readFinding(first.body);
      const reasons = finding && wanted.has(finding.path) ? reasonsAgainst(first, comments) : [];
      return finding && reasons.length > 0 ? { user: first.user, finding, reasons } : [];
    });

  const unchecked = threads.flatMap(({ reasons }) => (reasons[0]?.withdrawn ? [] : reasons.map(({ login }) => login)));
  const writers = await writersAmong(api, self, [...new Set(unchecked)]);
  return (await self.own(threads)).flatMap(({ finding: { path, title, body }, reasons }) => {
    const reason = reasons.find(({ withdrawn, login }) => withdrawn || writers.has(login));
    return reason ? { path, title, body, reason: reason.text, withdrawn: reason.withdrawn } : [];
  });
}
