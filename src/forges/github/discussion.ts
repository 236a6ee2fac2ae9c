import { ClosedError, type Discussion } from '../../core/forge.ts';
import { lazy } from '../../util/lazy.ts';
import { readConversation } from './conversation.ts';
import { Identity } from './identity.ts';
import { publish } from './publish.ts';
import type { Pull, PullApi } from './pull.ts';

export function githubDiscussion(api: PullApi, pull: () => Promise<Pull>): Discussion {
  const self = new Identity(api);
  const start = lazy(async () => {
    const [opened, conversation] = await Promise.all([pull(), readConversation(api, self, pull())]);
    if (opened.state !== 'open') {
      throw new ClosedError(
        `${opened.html_url} is closed, so no review is posted. Reopen it, or review without posting.`,
      );
    }
    return { pull: opened, conversation };
  });

  return {
    async recall() {
      const { state, findings } = (await start()).conversation;
      return { coverage: state.coverage, findings };
    },
    publish: async (report, coverage) => publish(api, self, await start(), report, coverage),
  };
}
