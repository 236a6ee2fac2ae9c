// Each list of stored coverage starts with a digest of the file's whole patch, or with one of these marks.

/** The last run left part of the file unreviewed. */
export const INCOMPLETE = '';
/** Stands before the digest if an earlier run did so. Only the last run may make a change look incomplete. */
export const INCOMPLETE_EARLIER = '!';
/** The patch has changed since the reader saw it. */
export const OUTDATED = '~';

/** Whether another reader's run has marked the list. What its own reader stores meanwhile is newer. */
export const isCarriedOver = ([first = '']: string[] = []): boolean =>
  first === OUTDATED || first.startsWith(INCOMPLETE_EARLIER);
