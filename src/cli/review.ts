import { realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { messageOf, ServiceError, UsageError } from '../core/errors.ts';
import type { Forge } from '../core/forge.ts';
import { blockers, emptyReport, isIncomplete, type Report } from '../core/report.ts';
import { openForge, targetFromCi } from '../forges/open.ts';
import { isAccessError } from '../forges/shared/errors.ts';
import { reviewChange } from '../pipeline/review.ts';
import type { Run } from '../pipeline/run.ts';
import type { Context, Flags } from './context.ts';
import { deliverReport, outputFile, readNamed } from './files.ts';
import { render } from './formats.ts';
import { prepareRun } from './prepare.ts';

/** Returns the exit code. */
export async function review(target: string | undefined, flags: Flags, context: Context): Promise<number> {
  const { base, staged, post } = flags;
  const output = outputFile(flags, context.cwd);
  const diff = flags.diff ? await readNamed('--diff', flags.diff, context.cwd) : undefined;
  const given = { target, base, staged, post, diff, ownFiles: ownFiles(flags, context) };
  const forge = await openForge(given, context);
  const automatic = Boolean(targetFromCi(given, context.env));
  const run = { ...(await prepareRun(flags, context)), automatic, onNotice: context.warn };

  const report = await reviewOrFail(forge, run);
  const text = await render(report, flags, context);
  deliverReport(text, output, context);

  const problem = problemIn(report);
  if (problem) context.warn(`secondlook: ${problem}`);
  return problem ? 3 : Number(blockers(report, run.options.failOn).length > 0);
}

/** A service that is down fails the review. A wrong address or token is the user's to correct. */
async function reviewOrFail(forge: Forge, run: Run): Promise<Report> {
  try {
    return await reviewChange(forge, run);
  } catch (error) {
    if (isAccessError(error)) throw new UsageError(error.message);
    if (error instanceof UsageError) throw error;
    const reason = error instanceof ServiceError ? error.message : `An unexpected error: ${messageOf(error)}`;
    return { ...emptyReport('failed', run.secrets.mask(reason)), model: run.model.name };
  }
}

function problemIn(report: Report): string | undefined {
  if (report.unpublished) return `The review was not posted. ${report.unpublished.reason}`;
  if (!isIncomplete(report)) return undefined;
  const reason = report.files.find(({ unreviewed }) => unreviewed)?.reason ?? report.summary;
  return report.outcome === 'partial' ? `The review is partial. ${reason}` : reason;
}

/** The files that the options name, spelled as git will spell them. */
function ownFiles({ output, trace, replay, apiKeyFile, diff }: Flags, { cwd }: Context): string[] {
  return [output, trace, replay, apiKeyFile, diff].flatMap((file) => {
    const path = resolve(cwd, file ?? '');
    try {
      return file ? join(realpathSync(dirname(path)), basename(path)) : [];
    } catch {
      return [];
    }
  });
}
