import type { Replay } from '../trace/replay.ts';
import { type Batch, batchId } from './batches.ts';
import type { Plan } from './plan.ts';

export interface RecordedBatch extends Batch {
  /** The id of its conversation in the trace that is replayed. */
  recordedId?: string;
}

/**
 * The plan with the batches that a trace was recorded in, which another release may have cut differently. Files that the
 * trace does not cover stay in batches of their own, so that they are reported as failed.
 */
export function asRecorded(plan: Plan, replay: Replay | undefined): Plan {
  if (!replay) return plan;
  const ids = new Set(replay.conversations.map(({ id }) => id));
  if (plan.batches.every((batch) => ids.has(batchId(batch)))) return plan;

  const recorded = recordedBatches(plan, replay);
  const paths = recorded.flatMap(({ files }) => files.map(({ path }) => path));
  // A file that was cut into parts is given whole to each, so the digest of its edits cannot be compared.
  const isWhole = ({ files }: Batch) => files.every(({ path }) => paths.indexOf(path) === paths.lastIndexOf(path));
  if (recorded.some((batch) => isWhole(batch) && batchId(batch) !== batch.recordedId)) {
    replay.warn('The edits differ from those that the trace was recorded on, so its answers may no longer fit.');
  }
  const others = plan.batches.map((batch) => ({
    ...batch,
    files: batch.files.filter(({ path }) => !paths.includes(path)),
  }));
  return { ...plan, batches: [...recorded, ...others.filter(({ files }) => files.length > 0)] };
}

function recordedBatches({ change, rooms }: Plan, { conversations }: Replay): RecordedBatch[] {
  return conversations.flatMap(({ id, givenUp, positionOf }, index) => {
    const triedAgain = (path: string) =>
      givenUp && conversations.slice(index + 1).some((later) => later.positionOf(path) >= 0);
    const files = change.files
      .filter(({ path }) => positionOf(path) >= 0 && !triedAgain(path))
      // A batch's id depends on the order of its files.
      .sort((a, b) => positionOf(a.path) - positionOf(b.path));
    return files.length > 0 ? { recordedId: id, room: rooms.batch, files } : [];
  });
}
