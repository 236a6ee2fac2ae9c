import { UsageError } from '../core/errors.ts';
import { accessFromEnv } from '../forges/github/access.ts';
import { readPastReviews } from '../forges/github/past-reviews.ts';
import { parseRepository } from '../forges/github/url.ts';
import { countReviews } from '../stats/count.ts';
import { renderStatsJson, renderStatsTable } from '../stats/render.ts';
import type { Context, Flags } from './context.ts';
import { parseSince } from './values.ts';

export async function stats(name: string, flags: Flags, context: Context): Promise<void> {
  const repository = parseRepository(name);
  if (!repository) throw new UsageError(`"${name}" names no GitHub repository. Give OWNER/REPO.`);
  const since = parseSince(flags.since);

  const access = accessFromEnv(context.env);
  const past = await readPastReviews(access, repository, since, (line) => context.progress(line));
  const counted = countReviews(past.reviews, context.secrets.mask);
  const warnings = past.warnings.map(context.secrets.mask);
  if (counted.partlyPriced) warnings.push('The cost leaves out the runs whose model has no known price.');

  const report = { ...counted, repository: `${repository.owner}/${repository.repo}`, since, warnings };
  for (const warning of warnings) context.warn(`secondlook: ${warning}`);
  context.print((flags.format === 'json' ? renderStatsJson : renderStatsTable)(report));
}
