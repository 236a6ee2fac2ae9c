import { messageOf } from '../../core/errors.ts';
import { type Finding, isOpen } from '../../core/finding.ts';
import type { Report } from '../../core/report.ts';
import { fixedComment } from '../../report/comments.ts';
import { plural } from '../../util/plural.ts';
import { type Conversation, findingsIn } from './conversation.ts';
import { unlessGone } from './errors.ts';
import type { CommentHost } from './host.ts';
import { splitMarker, withMarker } from './markers.ts';
import { deleteDuplicates } from './races.ts';

type ReportOnCommit = Report & { revision: string };

export const needsThread = ({ status, placement }: Finding): boolean => status === 'new' && placement === 'inline';

/**
 * Gives nothing if it met another run's threads, which must be read first. The summary is written after this. It holds
 * the coverage, so the files of a run that stops before it are reviewed again.
 */
export async function writeThreads(
  host: CommentHost,
  conversation: Conversation,
  report: ReportOnCommit,
): Promise<ReportOnCommit | undefined> {
  const due = report.findings.filter(needsThread);
  const posted = await host.postFindings(report.revision, due);
  const arrived = findingsIn(posted.threads).filter(({ finding }) => !conversation.inline.has(finding.id));
  if (await deleteDuplicates(due, arrived)) return undefined;

  const findings = report.findings.map((finding): Finding => {
    if (!needsThread(finding)) return finding;
    const url = posted.urls.get(finding.id);
    return url ? { ...finding, url } : { ...finding, placement: 'summary' };
  });
  const warnings = [...report.warnings, ...conversation.warnings];
  const moved = due.length - findings.filter(needsThread).length;
  if (moved > 0) warnings.push(`${plural(moved, 'finding')} went to the summary, not inline. ${posted.refusal}`);
  await closeFixedThreads(host, conversation, report).catch((error) =>
    warnings.push(`Not every fixed finding could be closed. ${messageOf(error)}`),
  );
  await reopenThreads(conversation, report).catch((error) =>
    warnings.push(`A finding is still open, but its thread could not be reopened. ${messageOf(error)}`),
  );
  return { ...report, findings, warnings, url: posted.url };
}

/** The forge has resolved these only because their line changed. People must see that they are still open. */
async function reopenThreads({ inline }: Conversation, { findings }: Report): Promise<void> {
  for (const { id } of findings.filter(isOpen)) await inline.get(id)?.thread.reopen?.();
}

/**
 * Closes a thread only at the moment when its finding becomes fixed, so one that a person reopens stays open. If the
 * token may not resolve it, its comment is marked. The first failure ends it: under a rate limit, each of the rest
 * would wait for minutes.
 */
async function closeFixedThreads(
  host: CommentHost,
  conversation: Conversation,
  { findings, revision }: ReportOnCommit,
): Promise<void> {
  const wasOpen = new Set(conversation.findings.filter(({ status }) => status === 'open').map(({ id }) => id));
  const fixed = findings.filter(({ id, status }) => status === 'fixed' && wasOpen.has(id));
  for (const { finding, thread } of fixed.flatMap(({ id }) => conversation.inline.get(id) ?? [])) {
    if (await thread.resolve()) continue;
    const text = fixedComment(finding, revision, host.dialect);
    await thread.edit(withMarker(splitMarker(thread.body).marker, text)).catch(unlessGone);
  }
}
