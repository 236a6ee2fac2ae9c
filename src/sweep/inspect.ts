import pLimit from 'p-limit';
import { messageOf } from '../core/errors.ts';
import { hasUnreviewed } from '../core/forge.ts';
import type { Inspection, OpenChange } from '../core/open-change.ts';

/** A change, and its state when the sweep began. */
export interface InspectedChange {
  change: OpenChange;
  state: 'never reviewed' | 'new commits' | 'incomplete' | 'up to date' | 'cannot review' | 'unknown';
  head?: string;
  /** For the last two states. Not masked. */
  reason?: string;
}

const AT_ONCE = 4;

/** Oldest first. A change that cannot be read does not stop the others. */
export function inspectAll(changes: OpenChange[]): Promise<InspectedChange[]> {
  // A list that shifts while it is paged can name a change twice.
  const distinct = [...new Map(changes.map((change) => [change.number, change])).values()];
  distinct.sort((a, b) => a.number - b.number);
  return pLimit(AT_ONCE).map(distinct, async (change): Promise<InspectedChange> => {
    try {
      return { change, ...stateOf(await change.inspect()) };
    } catch (error) {
      return { change, state: 'unknown', reason: messageOf(error) };
    }
  });
}

function stateOf(inspection: Inspection): Omit<InspectedChange, 'change'> {
  if ('obstacle' in inspection) return { state: 'cannot review', reason: inspection.obstacle };
  const { head, reviewed } = inspection;
  if (!reviewed) return { head, state: 'never reviewed' };
  if (reviewed.revision !== head) return { head, state: 'new commits' };
  return { head, state: hasUnreviewed(reviewed.coverage) ? 'incomplete' : 'up to date' };
}
