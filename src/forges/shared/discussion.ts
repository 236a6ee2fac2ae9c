import { ClosedError, type Discussion } from '../../core/forge.ts';
import type { Inspection } from '../../core/open-change.ts';
import { lazy } from '../../util/lazy.ts';
import { readConversation } from './conversation.ts';
import type { ChangeStatus, CommentHost } from './host.ts';
import { readSummary } from './markers.ts';
import { publish } from './publish.ts';

/** One summary, and a thread for each finding. `reviewed` gives the status from which the change was fetched. */
export function threadedDiscussion(host: CommentHost, reviewed: () => Promise<ChangeStatus>): Discussion {
  const start = lazy(async () => {
    const conversation = await readConversation(host, reviewed());
    const { open, url } = conversation.status;
    if (open) return conversation;
    throw new ClosedError(`${url} is closed, so no review is posted. Reopen it, or review without posting.`);
  });

  return {
    async recall() {
      const { state, findings, threadsError } = await start();
      return { coverage: state.coverage, findings, model: state.last?.model, threadsError };
    },
    publish: async (report, coverage) => publish(host, await start(), report, coverage),
  };
}

/** What a sweep needs to know of a change whose newest commit is `head`. */
export async function inspectSummary(host: Pick<CommentHost, 'readSummaries'>, head: string): Promise<Inspection> {
  const [summary] = await host.readSummaries();
  const { revision, coverage } = readSummary(summary?.body ?? '');
  return { head, reviewed: revision ? { revision, coverage } : undefined };
}
