import { writeFailureNotice } from '../shared/summary.ts';
import { pullComments } from './comments.ts';
import type { PullApi } from './pull.ts';

export const noteFailure = (api: PullApi, reason: string): Promise<void> =>
  writeFailureNotice(pullComments(api), reason);
